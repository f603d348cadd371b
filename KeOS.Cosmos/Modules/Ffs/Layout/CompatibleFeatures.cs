namespace KeOS.Cosmos.Ffs;

/// <summary>Features that a system which does not know them may ignore.</summary>
[Flags]
internal enum CompatibleFeatures : uint
{
    HasJournal = 0x4,
    ExtendedAttributes = 0x8,
    DirectoryIndex = 0x20,
    TwoBackupSuperblocks = 0x200,
    OrphanFile = 0x1000,
}
