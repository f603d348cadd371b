namespace KeOS.Cosmos.Ffs;

[Flags]
internal enum InodeFlags : uint
{
    None = 0,
    HashedDirectory = 0x1000,

    /// <summary>The inode counts its space in blocks, not in sectors.</summary>
    CountsBlocks = 0x40000,
    Extents = 0x80000,
    InlineData = 0x10000000,
}
