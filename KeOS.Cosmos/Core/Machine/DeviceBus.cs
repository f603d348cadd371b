namespace KeOS.Cosmos.Core;

/// <summary>
/// Ports, device memory and interrupts, for drivers. A handler runs with interrupts masked: it must not allocate or
/// sleep, and normally acknowledges its device and wakes a <see cref="WaitQueue"/>.
/// </summary>
internal abstract class DeviceBus
{
    /// <summary>For <see cref="PortRange"/>. The width is 1, 2 or 4 bytes.</summary>
    public abstract uint ReadPort(ushort port, int width);

    /// <summary>For <see cref="PortRange"/>. The width is 1, 2 or 4 bytes.</summary>
    public abstract void WritePort(ushort port, int width, uint value);

    /// <summary>For <see cref="PortRange"/>: fills the span from one 16-bit port.</summary>
    public abstract void ReadPortWords(ushort port, Span<byte> destination);

    /// <summary>For <see cref="PortRange"/>: sends the span to one 16-bit port.</summary>
    public abstract void WritePortWords(ushort port, ReadOnlySpan<byte> source);

    /// <summary>Maps registers or a firmware table for good. Refuses RAM that the frame allocator owns.</summary>
    public abstract Result<DeviceMemory> Map(Pa start, int length, DeviceMemoryKind kind);

    /// <summary>Handles an ISA interrupt, from 0 to 15. Handlers of one line share it.</summary>
    public abstract Result AttachIsaInterrupt(int irq, Action handler);

    /// <summary>Reserves a message-signalled interrupt, and says what the device must write where.</summary>
    public abstract Result<(ulong Address, ushort Data)> AttachMessageInterrupt(Action handler);
}
