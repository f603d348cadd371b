using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

// Finding and filling holes.
public abstract partial class PageCache
{
    /// <summary>
    /// The first offset, at or after one, that is in a hole or else in data. The end of the file counts as a hole.
    /// Fails with NoSuchDeviceOrAddress if there is none, as lseek does.
    /// </summary>
    internal Result<long> FindData(long offset, bool hole)
    {
        long size = Size;
        if (offset < 0 || offset >= size)
            return KernelError.NoSuchDeviceOrAddress;
        while (offset < size)
        {
            if (ExtentAt(offset).Fails(out (bool IsHole, long End) extent, out KernelError error))
                return error;
            if (extent.IsHole == hole)
                return offset;
            offset = extent.End;
        }

        return hole ? size : KernelError.NoSuchDeviceOrAddress;
    }

    /// <summary>
    /// Makes sure that writes to a range will find room, growing the file if need be. No data changes.
    /// </summary>
    internal Result Allocate(long offset, long length)
    {
        if (offset < 0 || length <= 0 || length > MaxSize - offset)
            return offset < 0 || length <= 0 ? KernelError.InvalidArgument : KernelError.FileTooLarge;

        FileSystemUsage usage = _node.FileSystem.GetUsage();
        if (length > (usage.FreeBlocks * usage.BlockSize) + (_node.GetAttributes().Sectors * BlockDevice.SectorSize))
            return KernelError.NoSpace;

        using RawMutexGuard writer = Writer.Lock();
        long oldSize = Size;
        Result outcome = offset + length > oldSize ? TruncateAsWriter(offset + length) : Result.Ok;
        for (long end = offset + length; outcome.IsOk && offset < end;)
            outcome = FillHoleAt(offset).Fails(out offset, out KernelError error) ? error : Result.Ok;
        if (!outcome.IsOk && Size > oldSize)
            _ = TruncateAsWriter(oldSize);
        return outcome;
    }

    /// <summary>Tells whether an offset is in a hole, and an offset after it up to which the same holds.</summary>
    protected virtual Result<(bool IsHole, long End)> ExtentAt(long offset)
    {
        using RawReadGuard guard = _index.Read();
        long index = offset / Page.Size;
        if (FindChunk(index) is not null)
            return (Find(index).IsEmpty, Math.Min((index * Page.Size) + (Page.Size - 1), long.MaxValue - 1) + 1);

        long end = long.MaxValue;
        foreach (PageChunk chunk in _laterChunks?.Values ?? Enumerable.Empty<PageChunk>())
            end = chunk.FirstIndex > index ? Math.Min(end, chunk.FirstIndex * Page.Size) : end;
        return (true, end);
    }

    /// <summary>Returns the offset to go on from.</summary>
    private Result<long> FillHoleAt(long offset)
    {
        if (ExtentAt(offset).Fails(out (bool IsHole, long End) extent, out KernelError error))
            return error;
        if (!extent.IsHole)
            return extent.End;
        if (((IPageSource)this).GetPage((ulong)(offset / Page.Size), forWrite: true).Fails(out Page page, out error))
            return error;
        page.Release();
        return Math.Min(offset | (Page.Size - 1), long.MaxValue - 1) + 1;
    }
}
