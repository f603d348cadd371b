namespace KeOS.Cosmos.Devices;

/// <summary>What a PCI function is: its base class in the high byte, and its subclass in the low one.</summary>
internal enum PciClass : ushort
{
    Scsi = 0x0100,
    Ide = 0x0101,
    Floppy = 0x0102,
    Raid = 0x0104,
    Sata = 0x0106,
    Sas = 0x0107,
    Nvme = 0x0108,
    OtherStorage = 0x0180,
    Ethernet = 0x0200,
    Vga = 0x0300,
    HostBridge = 0x0600,
    IsaBridge = 0x0601,
    PciBridge = 0x0604,
    OtherBridge = 0x0680,
    Usb = 0x0C03,
    SmBus = 0x0C05,
}
