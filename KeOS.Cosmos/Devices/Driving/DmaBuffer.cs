using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Devices;

/// <summary>Consecutive memory that a driver shares with its device. It is freed when the device is released.</summary>
public sealed class DmaBuffer : IDisposable
{
    private const int LargestLength = 64 << 20;

    private readonly Pa _start;
    private AtomicBool _isFreed;

    private DmaBuffer(Pa start, int length) => (_start, Length) = (start, length);

    /// <summary>Its physical address, which is what the device is told.</summary>
    public Pa Address => IsFreed ? throw new KernelBugException("A DMA buffer was used after it was freed.") : _start;

    /// <summary>Its size in bytes.</summary>
    public int Length { get; }

    /// <summary>Its contents.</summary>
    public Span<byte> Bytes => PhysicalMemory.Bytes(Address, Length);

    internal bool IsFreed => _isFreed.Load();

    /// <summary>Its contents as an array of plain values, such as a ring of descriptors.</summary>
    public Span<T> As<T>() where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes);

    /// <summary>A part of it, within one page, to stand in a disk request.</summary>
    public BlockSegment Segment(int offset, int length) =>
        new(PageRef.FromAddress(Address + (ulong)offset), offset % Page.Size, Bytes.Slice(offset, length).Length);

    /// <summary>Frees it early. The device must have stopped using it.</summary>
    public void Dispose()
    {
        if (_isFreed.Swap(true))
            return;
        for (int offset = 0; offset < Length; offset += Page.Size)
            Page.FromRaw(_start + (ulong)offset).Release();
    }

    internal static Result<DmaBuffer> Allocate(int length, int addressBits)
    {
        if (length is <= 0 or > LargestLength || addressBits is <= 0 or > 64)
            return KernelError.InvalidArgument;
        ulong limit = addressBits == 64 ? ulong.MaxValue : 1UL << addressBits;
        if (!Frames.TryAllocateRun((length + Page.Size - 1) / Page.Size, limit, out Pa start))
            return KernelError.NoMemory;

        var buffer = new DmaBuffer(start, length);
        buffer.Bytes.Clear();
        return buffer;
    }
}
