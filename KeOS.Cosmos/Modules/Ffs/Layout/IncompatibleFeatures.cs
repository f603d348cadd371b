namespace KeOS.Cosmos.Ffs;

/// <summary>Features that a system must know to read the disk. These are the ones that we know.</summary>
[Flags]
internal enum IncompatibleFeatures : uint
{
    FileType = 0x2,
    NeedsRecovery = 0x4,
    MetaGroups = 0x10,
    Extents = 0x40,
    WideDescriptors = 0x80,
    FlexibleGroups = 0x200,
    ChecksumSeed = 0x2000,
    Known = FileType | NeedsRecovery | MetaGroups | Extents | WideDescriptors | FlexibleGroups | ChecksumSeed,
}
