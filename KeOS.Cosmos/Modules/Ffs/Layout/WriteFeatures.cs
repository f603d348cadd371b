namespace KeOS.Cosmos.Ffs;

/// <summary>Features that a system must know to write the disk. These are the ones that we know.</summary>
[Flags]
internal enum WriteFeatures : uint
{
    SparseSuperblocks = 0x1,
    LargeFiles = 0x2,
    ExtraInodeSize = 0x40,
    Known = SparseSuperblocks | LargeFiles | ExtraInodeSize,
}
