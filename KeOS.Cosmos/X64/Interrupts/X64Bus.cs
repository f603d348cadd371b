namespace KeOS.Cosmos.X64;

/// <summary>The real machine's ports, device memory and interrupt lines.</summary>
internal sealed unsafe class X64Bus : DeviceBus
{
    private const int IsaLineCount = 16;
    private const ulong AddressLimit = 1UL << 52;

    private readonly RawMutex _lock = new();
    private int _nextMessageVector = Vectors.FirstMessage;

    public override uint ReadPort(ushort port, int width) => width switch
    {
        1 => Instructions.ReadPort8(port),
        2 => Instructions.ReadPort16(port) & ushort.MaxValue,
        _ => Instructions.ReadPort32(port),
    };

    public override void WritePort(ushort port, int width, uint value)
    {
        if (width == 1)
            Instructions.WritePort8(port, value);
        else if (width == 2)
            Instructions.WritePort16(port, value);
        else
            Instructions.WritePort32(port, value);
    }

    public override void ReadPortWords(ushort port, Span<byte> destination)
    {
        fixed (byte* start = destination)
            Instructions.ReadPortWords(port, start, (nuint)destination.Length / 2);
    }

    public override void WritePortWords(ushort port, ReadOnlySpan<byte> source)
    {
        fixed (byte* start = source)
            Instructions.WritePortWords(port, start, (nuint)source.Length / 2);
    }

    public override Result<DeviceMemory> Map(Pa start, int length, DeviceMemoryKind kind)
    {
        if (length <= 0 || start.Value >= AddressLimit - (ulong)length || OverlapsRam(start, start + (ulong)length))
            return KernelError.InvalidArgument;
        byte* mapped = KernelSpace.MapDevice(start, (ulong)length, kind);
        return mapped is null ? KernelError.NoMemory : new DeviceMemory(mapped, length);
    }

    public override Result AttachIsaInterrupt(int irq, Action handler)
    {
        if (irq is < 0 or >= IsaLineCount)
            return KernelError.InvalidArgument;
        using RawMutexGuard guard = _lock.Lock();
        InterruptDispatch.Attach(Vectors.FirstIsa + irq, handler);
        return IoApics.RouteIsa(irq, Vectors.FirstIsa + irq);
    }

    public override Result<(ulong Address, ushort Data)> AttachMessageInterrupt(Action handler)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (_nextMessageVector == Vectors.DevicesEnd)
            return KernelError.NoSpace;
        InterruptDispatch.Attach(_nextMessageVector, handler);
        return (LocalApic.MessageAddress | ((ulong)Cpu.All[0].ApicId << 12), (ushort)_nextMessageVector++);
    }

    private static bool OverlapsRam(Pa start, Pa end)
    {
        for (int index = 0; index < Multiboot.Information.MemoryEntryCount; index++)
        {
            PhysicalRange ram = Multiboot.Information.UsableRange(index);
            if (start.Value < ram.End.Value && ram.Start.Value < end.Value)
                return true;
        }

        return false;
    }
}
