namespace KeOS.Cosmos.Storage;

/// <summary>What a rename does about an existing target. The values are the flags of Linux's renameat2.</summary>
internal enum RenameMode
{
    Replace = 0,
    NoReplace = 1,
    Exchange = 2,
}
