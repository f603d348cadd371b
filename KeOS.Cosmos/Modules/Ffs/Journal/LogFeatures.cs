namespace KeOS.Cosmos.Ffs;

/// <summary>Features that a system must know to replay a journal. These are the ones that we know.</summary>
[Flags]
internal enum LogFeatures : uint
{
    None = 0,
    Revoke = 0x1,
    WideAddresses = 0x2,
    ChecksumsV2 = 0x8,
    ChecksumsV3 = 0x10,
    Checksums = ChecksumsV2 | ChecksumsV3,
    Known = Revoke | WideAddresses | Checksums,
}
