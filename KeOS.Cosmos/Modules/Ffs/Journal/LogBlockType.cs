namespace KeOS.Cosmos.Ffs;

internal enum LogBlockType : uint
{
    None = 0,
    Descriptor = 1,
    Commit = 2,
    Superblock = 4,
    Revoke = 5,
}
