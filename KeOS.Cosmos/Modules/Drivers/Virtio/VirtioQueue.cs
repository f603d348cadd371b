using System.Runtime.InteropServices;
using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A split virtqueue (Virtio 1.2, section 2.7) in which each descriptor has a buffer of its own, and none is chained.
/// The driver offers buffers by number, and the device gives them back in any order.
/// </summary>
internal sealed class VirtioQueue(ushort index, int size, DmaBuffer rings, DmaBuffer buffers, DeviceMemory doorbell)
{
    private const int DescriptorSize = 16;
    private const ushort DeviceWrites = 2;
    private const ushort NoInterrupt = 1;
    private const ushort NoNotification = 1;

    // Both rings start with these two 16-bit words.
    private const int Flags = 0, Count = 1, FirstEntry = 2;

    private readonly int _bufferSize = buffers.Length / size;
    private ushort _offered;
    private ushort _announced;
    private ushort _taken;

    public int Size => size;

    public int AvailableOffset => size * DescriptorSize;

    public int UsedOffset => UsedOffsetFor(size);

    private Span<ushort> Available => MemoryMarshal.Cast<byte, ushort>(rings.Bytes[AvailableOffset..]);

    private Span<ushort> Used => MemoryMarshal.Cast<byte, ushort>(rings.Bytes[UsedOffset..]);

    public static int BytesFor(int size) => UsedOffsetFor(size) + (3 * sizeof(ushort)) + (size * sizeof(ulong));

    public Span<byte> Buffer(int number) => buffers.Bytes.Slice(number * _bufferSize, _bufferSize);

    /// <summary>Offers a whole buffer for the device to fill.</summary>
    public void OfferEmpty(int number) => Offer(number, _bufferSize, DeviceWrites);

    /// <summary>Offers the start of a buffer for the device to read.</summary>
    public void OfferFilled(int number, int length) => Offer(number, length, flags: 0);

    /// <summary>Shows the device what has been offered, and rings for it unless it is looking anyway.</summary>
    public void Announce()
    {
        if (_announced == _offered)
            return;
        Volatile.Write(ref Available[Count], _announced = _offered);

        // The device clears its flag and then looks at the count; we write the count and then look at the flag.
        Interlocked.MemoryBarrier();
        if ((Volatile.Read(ref Used[Flags]) & NoNotification) == 0)
            doorbell.Write16(0, index);
    }

    /// <summary>Takes back a buffer that the device has finished with, and says how much it wrote.</summary>
    public bool TryTake(out int number, out int length)
    {
        (number, length) = (0, 0);
        Span<ushort> used = Used;
        if (Volatile.Read(ref used[Count]) == _taken)
            return false;

        Span<uint> entry = MemoryMarshal.Cast<ushort, uint>(used[FirstEntry..])[(2 * (_taken++ & (size - 1)))..];
        (number, length) = ((int)(entry[0] & (size - 1)), (int)Math.Min(entry[1], (uint)_bufferSize));
        return true;
    }

    public void AllowInterrupts(bool isAllowed)
    {
        Volatile.Write(ref Available[Flags], isAllowed ? (ushort)0 : NoInterrupt);
        Interlocked.MemoryBarrier();
    }

    private static int UsedOffsetFor(int size) => ((size * (DescriptorSize + sizeof(ushort))) + 6 + 63) & ~63;

    private void Offer(int number, int length, ushort flags)
    {
        // A descriptor is an address, and then a length, flags and a link.
        Span<ulong> descriptor = rings.As<ulong>()[(2 * number)..];
        descriptor[0] = buffers.Address.Value + (ulong)(number * _bufferSize);
        descriptor[1] = (uint)length | ((ulong)flags << 32);
        Available[FirstEntry + (_offered++ & (size - 1))] = (ushort)number;
    }
}
