using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A virtqueue in which each descriptor has a buffer of its own, and none is chained. The driver offers buffers by
/// number, and the device gives them back in any order.
/// </summary>
internal sealed class VirtioQueue(VirtioRing ring, DmaBuffer buffers)
{
    private readonly int _bufferSize = buffers.Length / ring.Size;

    public int Size => ring.Size;

    public Span<byte> Buffer(int number) => buffers.Bytes.Slice(number * _bufferSize, _bufferSize);

    /// <summary>Offers a whole buffer for the device to fill.</summary>
    public void OfferEmpty(int number) => Offer(number, _bufferSize, VirtioRing.DeviceWrites);

    /// <summary>Offers the start of a buffer for the device to read.</summary>
    public void OfferFilled(int number, int length) => Offer(number, length, flags: 0);

    public void Announce() => ring.Announce();

    /// <summary>Takes back a buffer that the device has finished with, and says how much it wrote.</summary>
    public bool TryTake(out int number, out int length)
    {
        bool isTaken = ring.TryTake(out number, out uint written);
        length = (int)Math.Min(written, (uint)_bufferSize);
        return isTaken;
    }

    public void AllowInterrupts(bool isAllowed) => ring.AllowInterrupts(isAllowed);

    private void Offer(int number, int length, ushort flags)
    {
        VirtioRing.Describe(ring.Descriptors, number, buffers.Address + (ulong)(number * _bufferSize), length, flags);
        ring.Offer(number);
    }
}
