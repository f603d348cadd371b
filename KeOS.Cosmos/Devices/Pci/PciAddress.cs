namespace KeOS.Cosmos.Devices;

/// <summary>Where a PCI function is, and the way to its configuration space (PCI 3.0, section 3.2.2.3.2).</summary>
internal readonly record struct PciAddress(int Bus, int Device, int Function)
{
    private const int AddressPort = 0;
    private const int DataPort = 4;
    private const uint Enable = 1u << 31;

    private static readonly PortRange s_ports = new(0xCF8, 8);

    // An access takes two ports, so it must not interleave with another. Interrupt handlers make some.
    private static readonly RawSpinLock s_lock = new();

    public byte Read8(int offset) => (byte)(Read32(offset & ~3) >> (8 * (offset & 3)));

    public ushort Read16(int offset) => (ushort)(Read32(offset & ~3) >> (8 * (offset & 2)));

    public uint Read32(int offset)
    {
        using RawSpinGuard guard = s_lock.Lock();
        Select(offset);
        return s_ports.Read32(DataPort);
    }

    public void Write8(int offset, byte value)
    {
        using RawSpinGuard guard = s_lock.Lock();
        Select(offset);
        s_ports.Write8(DataPort + (offset & 3), value);
    }

    public void Write16(int offset, ushort value)
    {
        using RawSpinGuard guard = s_lock.Lock();
        Select(offset);
        s_ports.Write16(DataPort + (offset & 2), value);
    }

    public void Write32(int offset, uint value)
    {
        using RawSpinGuard guard = s_lock.Lock();
        Select(offset);
        s_ports.Write32(DataPort, value);
    }

    public override string ToString() => $"{Bus:x2}:{Device:x2}.{Function}";

    private void Select(int offset) =>
        s_ports.Write32(AddressPort, Enable | (uint)((Bus << 16) | (Device << 11) | (Function << 8) | (offset & 0xFC)));
}
