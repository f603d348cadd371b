namespace KeOS.Cosmos.Devices;

/// <summary>One function of a PCI device, with the addresses that the firmware gave it.</summary>
internal sealed class PciFunction(PciAddress address, PciFunction? bridge)
{
    private const int IdRegister = 0x00;
    private const int CommandRegister = 0x04;
    private const int StatusRegister = 0x06;
    private const int ClassRegister = 0x08;
    private const int CapabilitiesRegister = 0x34;
    private const int InterruptLineRegister = 0x3C;
    private const int InterruptPinRegister = 0x3D;

    private const ushort DecodePorts = 1 << 0;
    private const ushort DecodeMemory = 1 << 1;
    private const ushort BusMaster = 1 << 2;
    private const ushort DisableInterruptPin = 1 << 10;
    private const ushort HasCapabilities = 1 << 4;
    private const ushort IsInterrupting = 1 << 3;

    private const int MostCapabilities = 48;
    private const int MassStorage = 0x01;

    private readonly RawSpinLock _commandLock = new();
    private readonly uint _id = address.Read32(IdRegister);
    private readonly uint _class = address.Read32(ClassRegister);

    public PciAddress Address => address;

    public ushort VendorId => (ushort)_id;

    public ushort DeviceId => (ushort)(_id >> 16);

    public PciClass Class => (PciClass)(_class >> 16);

    public byte ProgrammingInterface => (byte)(_class >> 8);

    public bool IsStorageController => _class >> 24 == MassStorage;

    public bool HasInterruptPin => address.Read8(InterruptPinRegister) != 0;

    /// <summary>The ISA interrupt that the firmware has routed the pin to. Zero and 255 mean none.</summary>
    public int InterruptLine => address.Read8(InterruptLineRegister);

    /// <summary>Whether it wants its pin raised, even while that is not allowed.</summary>
    public bool WantsService => (address.Read16(StatusRegister) & IsInterrupting) != 0;

    /// <summary>
    /// Lets the function answer and do DMA. Firmware may leave both off, in the bridges above it too.
    /// </summary>
    public void Enable()
    {
        bridge?.Enable();
        ChangeCommand(DecodePorts | DecodeMemory | BusMaster, isSet: true);
    }

    public void StopDma() => ChangeCommand(BusMaster, isSet: false);

    /// <summary>Lets the interrupt pin work, or keeps it from holding a line that other devices share.</summary>
    public void AllowInterruptPin(bool isAllowed) => ChangeCommand(DisableInterruptPin, isSet: !isAllowed);

    /// <summary>Runs work during which the function answers at none of its addresses.</summary>
    public T WithoutDecoding<T>(Func<T> work)
    {
        ushort before = address.Read16(CommandRegister);
        ChangeCommand(DecodePorts | DecodeMemory, isSet: false);
        T result = work();
        ChangeCommand(before & (DecodePorts | DecodeMemory), isSet: true);
        return result;
    }

    /// <summary>The offsets of its capabilities of one kind, in the order of their list.</summary>
    public List<int> FindCapabilities(byte id)
    {
        List<int> found = [];
        int offset = (address.Read16(StatusRegister) & HasCapabilities) == 0 ? 0 : address.Read8(CapabilitiesRegister);

        // The count ends a list that loops.
        for (int seen = 0; (offset &= ~3) != 0 && seen < MostCapabilities; seen++)
        {
            if (address.Read8(offset) == id && !found.Contains(offset))
                found.Add(offset);
            offset = address.Read8(offset + 1);
        }

        return found;
    }

    public override string ToString() => $"{address} [{VendorId:x4}:{DeviceId:x4}] {Kind()}";

    private string Kind() => Class switch
    {
        PciClass.Scsi => "SCSI or virtio controller",
        PciClass.Ide => "IDE controller",
        PciClass.Floppy => "floppy controller",
        PciClass.Raid => "RAID controller",
        PciClass.Sata => "SATA controller",
        PciClass.Sas => "SAS controller",
        PciClass.Nvme => "NVMe controller",
        PciClass.OtherStorage => "storage controller",
        PciClass.Ethernet => "Ethernet controller",
        PciClass.Vga => "VGA controller",
        PciClass.HostBridge => "host bridge",
        PciClass.IsaBridge => "ISA bridge",
        PciClass.PciBridge => "PCI bridge",
        PciClass.OtherBridge => "bridge",
        PciClass.Usb => "USB controller",
        PciClass.SmBus => "SMBus controller",
        _ => $"device of class {(ushort)Class:x4}",
    };

    private void ChangeCommand(int bits, bool isSet)
    {
        using RawSpinGuard guard = _commandLock.Lock();
        int command = address.Read16(CommandRegister);
        address.Write16(CommandRegister, (ushort)(isSet ? command | bits : command & ~bits));
    }
}
