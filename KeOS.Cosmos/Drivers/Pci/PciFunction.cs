namespace KeOS.Cosmos.Drivers;

/// <summary>One function of a PCI device, with the addresses that the firmware gave it.</summary>
internal sealed class PciFunction(PciAddress address, PciFunction? bridge)
{
    private const int IdRegister = 0x00;
    private const int CommandRegister = 0x04;
    private const int StatusRegister = 0x06;
    private const int ClassRegister = 0x08;
    private const int FirstBarRegister = 0x10;
    private const int CapabilitiesRegister = 0x34;

    private const ushort DecodePorts = 1 << 0;
    private const ushort DecodeMemory = 1 << 1;
    private const ushort BusMaster = 1 << 2;
    private const ushort DisableInterruptPin = 1 << 10;
    private const ushort HasCapabilities = 1 << 4;

    private const int LastBar = 5;
    private const uint BarIsPorts = 1 << 0;
    private const uint BarIs64Bit = 1 << 2;
    private const uint PortBarFlags = 0x3;
    private const uint MemoryBarFlags = 0xF;

    // PCI 3.0, section 6.8.1.
    private const byte MsiCapability = 0x05;
    private const int MsiControl = 2;
    private const int MsiAddress = 4;
    private const ushort MsiEnable = 1 << 0;
    private const ushort MsiExtraMessages = 7 << 4;
    private const ushort MsiIs64Bit = 1 << 7;
    private const ushort MsiHasMask = 1 << 8;

    private const int MostCapabilities = 48;
    private const int MassStorage = 0x01;

    private readonly uint _id = address.Read32(IdRegister);
    private readonly uint _class = address.Read32(ClassRegister);

    public PciAddress Address => address;

    public PciClass Class => (PciClass)(_class >> 16);

    public byte ProgrammingInterface => (byte)(_class >> 8);

    public bool IsStorageController => _class >> 24 == MassStorage;

    /// <summary>
    /// Lets the function answer and do DMA. Firmware may leave both off, in the bridges above it too.
    /// </summary>
    public void Enable()
    {
        bridge?.Enable();
        AddToCommand(DecodePorts | DecodeMemory | BusMaster);
    }

    /// <summary>The first port of a base address register, or null if it holds none.</summary>
    public ushort? PortBase(int index)
    {
        uint bar = ReadBar(index);
        uint first = bar & ~PortBarFlags;
        return (bar & BarIsPorts) != 0 && first is > 0 and <= ushort.MaxValue ? (ushort)first : null;
    }

    public Result<DeviceMemory> MapRegisters(int index, int length)
    {
        uint bar = ReadBar(index);
        ulong start = bar & ~MemoryBarFlags;
        if ((bar & BarIs64Bit) != 0 && index < LastBar)
            start |= (ulong)ReadBar(index + 1) << 32;
        if ((bar & BarIsPorts) != 0 || start == 0)
            return KernelError.NoSuchDeviceOrAddress;
        return Machine.Bus.Map(new Pa(start), length, DeviceMemoryKind.Registers);
    }

    /// <summary>Sends the function's interrupts to a handler as messages, which need no routing tables.</summary>
    public Result AttachMessageInterrupt(Action handler)
    {
        if (FindCapability(MsiCapability) is not { } msi)
            return KernelError.NotSupported;
        if (Machine.Bus.AttachMessageInterrupt(handler).Fails(out var message, out KernelError error))
            return error;

        ushort control = address.Read16(msi + MsiControl);
        int register = msi + MsiAddress;
        address.Write32(register, (uint)message.Address);
        if ((control & MsiIs64Bit) != 0)
            address.Write32(register += sizeof(uint), (uint)(message.Address >> 32));
        address.Write16(register += sizeof(uint), message.Data);
        if ((control & MsiHasMask) != 0)
            address.Write32(register + sizeof(uint), 0);
        address.Write16(msi + MsiControl, (ushort)((control & ~MsiExtraMessages) | MsiEnable));
        SilenceInterruptPin();
        return Result.Ok;
    }

    /// <summary>For a function that is polled, and must not hold a line that it shares.</summary>
    public void SilenceInterruptPin() => AddToCommand(DisableInterruptPin);

    public override string ToString() => $"{address} [{_id & ushort.MaxValue:x4}:{_id >> 16:x4}] {Kind()}";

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

    private uint ReadBar(int index) => address.Read32(FirstBarRegister + (index * sizeof(uint)));

    private void AddToCommand(int bits) =>
        address.Write16(CommandRegister, (ushort)(address.Read16(CommandRegister) | bits));

    private int? FindCapability(byte id)
    {
        if ((address.Read16(StatusRegister) & HasCapabilities) == 0)
            return null;

        // The count ends a list that loops.
        int offset = address.Read8(CapabilitiesRegister) & ~3;
        for (int seen = 0; offset != 0 && seen < MostCapabilities; seen++)
        {
            if (address.Read8(offset) == id)
                return offset;
            offset = address.Read8(offset + 1) & ~3;
        }

        return null;
    }
}
