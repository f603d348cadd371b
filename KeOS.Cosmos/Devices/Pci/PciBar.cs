namespace KeOS.Cosmos.Devices;

/// <summary>The ports or memory behind a base address register (PCI 3.0, section 6.2.5.1).</summary>
internal readonly record struct PciBar(bool IsPorts, ulong Start, ulong Size)
{
    public const int Count = 6;

    private const int FirstRegister = 0x10;
    private const uint PortsFlag = 1 << 0;
    private const uint Is64Bit = 1 << 2;
    private const uint PortFlags = 0x3;
    private const uint MemoryFlags = 0xF;

    /// <summary>Whether the function has this register, and the firmware has given it an address.</summary>
    public bool IsAssigned => Start != 0 && Size != 0;

    public static PciBar Read(PciFunction function, int index) => function.WithoutDecoding(() =>
    {
        (uint low, uint lowMask) = Probe(function.Address, index);
        bool isPorts = (low & PortsFlag) != 0;
        (uint high, uint highMask) =
            !isPorts && (low & Is64Bit) != 0 && index + 1 < Count ? Probe(function.Address, index + 1) : default;

        // The bits that cannot be set are those of an offset within it.
        uint flags = isPorts ? PortFlags : MemoryFlags;
        ulong mask = ((ulong)highMask << 32) | (lowMask & ~flags);
        return new PciBar(isPorts, ((ulong)high << 32) | (low & ~flags), mask & (~mask + 1));
    });

    /// <summary>Where its memory lies. Unlike <see cref="Read"/>, this does not switch the function off.</summary>
    public static ulong MemoryStart(PciFunction function, int index)
    {
        int register = FirstRegister + (index * sizeof(uint));
        uint low = function.Address.Read32(register);
        uint high = (low & Is64Bit) != 0 ? function.Address.Read32(register + sizeof(uint)) : 0;
        return (low & PortsFlag) != 0 ? 0 : ((ulong)high << 32) | (low & ~MemoryFlags);
    }

    private static (uint Value, uint Mask) Probe(PciAddress address, int index)
    {
        int register = FirstRegister + (index * sizeof(uint));
        uint value = address.Read32(register);
        address.Write32(register, uint.MaxValue);
        uint mask = address.Read32(register);
        address.Write32(register, value);
        return (value, mask);
    }
}
