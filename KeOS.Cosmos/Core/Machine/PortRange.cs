namespace KeOS.Cosmos.Core;

/// <summary>One device's I/O ports. An offset outside the range is a bug.</summary>
internal readonly struct PortRange(ushort first, int count)
{
    public byte Read8(int offset) => (byte)Machine.Bus.ReadPort(Port(offset, 1), 1);

    public ushort Read16(int offset) => (ushort)Machine.Bus.ReadPort(Port(offset, 2), 2);

    public uint Read32(int offset) => Machine.Bus.ReadPort(Port(offset, 4), 4);

    public void Write8(int offset, byte value) => Machine.Bus.WritePort(Port(offset, 1), 1, value);

    public void Write16(int offset, ushort value) => Machine.Bus.WritePort(Port(offset, 2), 2, value);

    public void Write32(int offset, uint value) => Machine.Bus.WritePort(Port(offset, 4), 4, value);

    public void ReadWords(int offset, Span<byte> destination) =>
        Machine.Bus.ReadPortWords(Port(offset, 1), destination);

    public void WriteWords(int offset, ReadOnlySpan<byte> source) =>
        Machine.Bus.WritePortWords(Port(offset, 1), source);

    private ushort Port(int offset, int width)
    {
        if (offset < 0 || offset > count - width)
            KernelBugException.Throw("A port lies outside its device's range.");
        return (ushort)(first + offset);
    }
}
