namespace KeOS.Cosmos.Ffs;

/// <summary>Features that a system must know to write the disk. With one that we do not, we only read.</summary>
[Flags]
internal enum WriteFeatures : uint
{
    SparseSuperblocks = 0x1,
    LargeFiles = 0x2,
    HugeFiles = 0x8,
    GroupChecksums = 0x10,
    UncountedSubdirectories = 0x20,
    ExtraInodeSize = 0x40,

    /// <summary>
    /// Allocation in clusters of blocks, which changes the groups so that we cannot read them either.
    /// </summary>
    Clusters = 0x200,
    MetadataChecksums = 0x400,
    OrphansPresent = 0x1_0000,
    Known = SparseSuperblocks | LargeFiles | HugeFiles | GroupChecksums | UncountedSubdirectories | ExtraInodeSize
        | MetadataChecksums | OrphansPresent,
}
