namespace KeOS.Cosmos.Files;

/// <summary>What a rename does about an existing target. The values are the flags of Linux's renameat2.</summary>
public enum RenameMode
{
    /// <summary>The target goes.</summary>
    Replace = 0,

    /// <summary>The rename fails with FileExist.</summary>
    NoReplace = 1,

    /// <summary>The two names swap their nodes.</summary>
    Exchange = 2,
}
