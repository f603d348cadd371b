namespace KeOS.Cosmos.Tool.Machines;

internal enum DiskBus
{
    /// <summary>The chipset's own controller: ATA on <see cref="Chipset.Pc"/>, AHCI on the Q35.</summary>
    Ata,

    /// <summary>An AHCI card.</summary>
    Ahci,

    /// <summary>An AHCI card behind a PCI bridge, where VMware puts it.</summary>
    BridgedAhci,

    /// <summary>A virtio-blk device for each disk.</summary>
    Virtio,

    /// <summary>An NVMe controller for each disk.</summary>
    Nvme,

    /// <summary>Sticks on an xHCI controller of their own.</summary>
    Usb,

    /// <summary>The same, but they speak USB Attached SCSI, as fast external disks do.</summary>
    Uas,
}
