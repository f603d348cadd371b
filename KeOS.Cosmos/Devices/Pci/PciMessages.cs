namespace KeOS.Cosmos.Devices;

/// <summary>Message-signalled interrupts, which need no routing tables (PCI 3.0, section 6.8).</summary>
internal static class PciMessages
{
    public const byte Msi = 0x05;
    public const byte MsiX = 0x11;

    private const int Control = 2;

    private const int MsiAddress = 4;
    private const ushort MsiEnable = 1 << 0;
    private const ushort MsiExtraMessages = 7 << 4;
    private const ushort MsiIs64Bit = 1 << 7;
    private const ushort MsiHasMask = 1 << 8;

    private const int MsiXTable = 4;
    private const uint MsiXTableBar = 7;
    private const int MsiXEntrySize = 16;
    private const ushort MsiXLastEntry = 0x7FF;
    private const ushort MsiXMaskAll = 1 << 14;
    private const ushort MsiXEnable = 1 << 15;

    /// <summary>Has the function send its one MSI message to a handler, until the device is released.</summary>
    public static Result AttachMsi(PciDevice device, int capability, Action handler)
    {
        if (Machine.Bus.AttachMessageInterrupt(handler).Fails(out var message, out KernelError error))
            return error;

        ushort control = device.ReadConfiguration16(capability + Control);
        int register = capability + MsiAddress;
        device.WriteConfiguration32(register, (uint)message.Address);
        if ((control & MsiIs64Bit) != 0)
            device.WriteConfiguration32(register += sizeof(uint), (uint)(message.Address >> 32));
        device.WriteConfiguration16(register += sizeof(uint), message.Data);
        if ((control & MsiHasMask) != 0)
            device.WriteConfiguration32(register + sizeof(uint), 0);
        Enable(device, capability, (ushort)(control & ~MsiExtraMessages), MsiEnable);
        return Result.Ok;
    }

    /// <summary>The same for one entry of its MSI-X table.</summary>
    public static Result AttachMsiX(PciDevice device, int capability, int entry, Action handler)
    {
        ushort control = device.ReadConfiguration16(capability + Control);
        uint table = device.ReadConfiguration32(capability + MsiXTable);
        if (entry < 0 || entry > (control & MsiXLastEntry))
            return KernelError.OutOfRange;
        if (device.MapRegisters((int)(table & MsiXTableBar)).Fails(out DeviceMemory? bar, out KernelError error)
            || Machine.Bus.AttachMessageInterrupt(handler).Fails(out var message, out error))
            return error;

        // An entry is an address, the data, and a word whose lowest bit masks it.
        DeviceMemory slot = bar.Slice((int)(table & ~MsiXTableBar) + (entry * MsiXEntrySize), MsiXEntrySize);
        slot.Write32(0, (uint)message.Address);
        slot.Write32(4, (uint)(message.Address >> 32));
        slot.Write32(8, message.Data);
        slot.Write32(12, slot.Read32(12) & ~1u);
        Enable(device, capability, (ushort)(control & ~MsiXMaskAll), MsiXEnable);
        return Result.Ok;
    }

    private static void Enable(PciDevice device, int capability, ushort control, ushort enableBit)
    {
        device.WriteConfiguration16(capability + Control, (ushort)(control | enableBit));
        device.OnRelease(() => device.WriteConfiguration16(capability + Control, (ushort)(control & ~enableBit)));
    }
}
