namespace KeOS.Cosmos.Ffs;

[Flags]
internal enum InodeFlags : uint
{
    None = 0,
    HashedDirectory = 0x1000,
    Extents = 0x80000,
    InlineData = 0x10000000,
}
