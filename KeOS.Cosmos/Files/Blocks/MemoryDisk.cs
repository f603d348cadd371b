using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>A disk kept in frames. Only the parts that hold something other than zeroes take memory.</summary>
internal sealed class MemoryDisk(string name, long sectorCount) : BlockDevice(name, sectorCount), IDisposable
{
    private readonly RawMutex _lock = new();
    private readonly Dictionary<long, Page> _pages = [];

    public override Result Flush() => Result.Ok;

    /// <summary>Frees the frames, which leaves the disk blank.</summary>
    public void Dispose()
    {
        using RawMutexGuard guard = _lock.Lock();
        foreach (Page page in _pages.Values)
            page.Release();
        _pages.Clear();
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        using RawMutexGuard guard = _lock.Lock();
        long position = sector * SectorSize;
        foreach (BlockSegment segment in segments)
        {
            for (Span<byte> rest = segment.Bytes; !rest.IsEmpty;)
            {
                Span<byte> part = rest[..Math.Min(rest.Length, Page.Size - (int)(position % Page.Size))];
                if (operation == BlockOperation.Read)
                    Load(position, part);
                else if (!TryStore(position, part))
                    return KernelError.IOError;
                position += part.Length;
                rest = rest[part.Length..];
            }
        }

        return Result.Ok;
    }

    private void Load(long position, Span<byte> destination)
    {
        if (_pages.TryGetValue(position / Page.Size, out Page page))
            page.Bytes.Slice((int)(position % Page.Size), destination.Length).CopyTo(destination);
        else
            destination.Clear();
    }

    private bool TryStore(long position, ReadOnlySpan<byte> source)
    {
        if (!_pages.TryGetValue(position / Page.Size, out Page page))
        {
            if (!source.ContainsAnyExcept((byte)0))
                return true;
            if (!Frames.TryAllocateReserved(out page))
                return false;
            Machine.Mmu.ZeroFrame(page.Address);
            _pages.Add(position / Page.Size, page);
        }

        source.CopyTo(page.Bytes[(int)(position % Page.Size)..]);
        return true;
    }
}
