namespace KeOS.Cosmos.Tool.Machines;

internal enum DiskBus
{
    /// <summary>The chipset's own controller: ATA on <see cref="Chipset.Pc"/>, AHCI on the Q35.</summary>
    Ata,

    /// <summary>An AHCI card.</summary>
    Ahci,

    /// <summary>An AHCI card behind a PCI bridge, where VMware puts it.</summary>
    BridgedAhci,
}
