namespace KeOS.Cosmos.Files;

/// <summary>What the partition table says that a partition is for.</summary>
internal enum PartitionKind
{
    Other,
    LinuxData,

    /// <summary>The firmware boots from it, so the disk is probably some computer's own.</summary>
    EfiSystem,
}
