namespace KeOS.Cosmos.Files;

/// <summary>What the kernel can ask of a disk's driver.</summary>
internal enum DiskCall
{
    Read,
    Write,
    Flush,
    SenseMedium,
}
