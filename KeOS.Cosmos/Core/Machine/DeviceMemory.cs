namespace KeOS.Cosmos.Core;

/// <summary>A bounds-checked window on device memory. Trusted: its maker promises that it stays mapped.</summary>
internal sealed unsafe class DeviceMemory(byte* start, int length)
{
    /// <summary>For memory without side effects: a framebuffer or a firmware table.</summary>
    public Span<byte> Bytes => new(start, length);

    public uint Read32(int offset) => Volatile.Read(ref *Register(offset));

    public void Write32(int offset, uint value) => Volatile.Write(ref *Register(offset), value);

    private uint* Register(int offset)
    {
        if (offset < 0 || offset > length - sizeof(uint) || offset % sizeof(uint) != 0)
            KernelBugException.Throw("A register lies outside its device's memory.");
        return (uint*)(start + offset);
    }
}
