namespace KeOS.Cosmos.Core;

/// <summary>One device's I/O ports. An offset outside the range throws <see cref="KernelBugException"/>.</summary>
public readonly struct PortRange
{
    private readonly ushort _first;
    private readonly int _count;
    private readonly Revocation? _revocation;

    internal PortRange(ushort first, int count, Revocation? revocation = null) =>
        (_first, _count, _revocation) = (first, count, revocation);

    /// <summary>Reads 8 bits from the port at an offset.</summary>
    public byte Read8(int offset) => (byte)Machine.Bus.ReadPort(Port(offset, 1), 1);

    /// <summary>Reads 16 bits from the port at an offset.</summary>
    public ushort Read16(int offset) => (ushort)Machine.Bus.ReadPort(Port(offset, 2), 2);

    /// <summary>Reads 32 bits from the port at an offset.</summary>
    public uint Read32(int offset) => Machine.Bus.ReadPort(Port(offset, 4), 4);

    /// <summary>Writes 8 bits to the port at an offset.</summary>
    public void Write8(int offset, byte value) => Machine.Bus.WritePort(Port(offset, 1), 1, value);

    /// <summary>Writes 16 bits to the port at an offset.</summary>
    public void Write16(int offset, ushort value) => Machine.Bus.WritePort(Port(offset, 2), 2, value);

    /// <summary>Writes 32 bits to the port at an offset.</summary>
    public void Write32(int offset, uint value) => Machine.Bus.WritePort(Port(offset, 4), 4, value);

    /// <summary>Fills a span from one 16-bit port.</summary>
    public void ReadWords(int offset, Span<byte> destination) =>
        Machine.Bus.ReadPortWords(Port(offset, 1), destination);

    /// <summary>Sends a span to one 16-bit port.</summary>
    public void WriteWords(int offset, ReadOnlySpan<byte> source) =>
        Machine.Bus.WritePortWords(Port(offset, 1), source);

    /// <summary>A smaller range within this one.</summary>
    public PortRange Slice(int offset, int count) => new(Port(offset, count), count, _revocation);

    private ushort Port(int offset, int width)
    {
        _revocation?.AssertNotYet();
        if (offset < 0 || offset > _count - width)
            KernelBugException.Throw("A port lies outside its device's range.");
        return (ushort)(_first + offset);
    }
}
