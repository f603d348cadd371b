using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

// Finding, filling and punching holes.
public abstract partial class PageCache
{
    /// <summary>Whether <see cref="AllocateSome"/> can give the file room past its end.</summary>
    protected virtual bool KeepsRoomPastEnd => false;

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
    /// Serves <c>fallocate</c>. The plain mode makes sure that writes to a range will find room, growing the file if
    /// need be, and changes no data.
    /// </summary>
    internal Result Allocate(long offset, long length, AllocationMode mode = AllocationMode.None)
    {
        if (offset < 0 || length <= 0 || length > MaxSize - offset)
            return offset < 0 || length <= 0 ? KernelError.InvalidArgument : KernelError.FileTooLarge;
        bool erases = (mode & AllocationMode.Erasing) != 0;
        if (CheckWritable(erases ? NodeFlags.Protected : NodeFlags.Immutable).Fails(out KernelError error))
            return error;

        using RawMutexGuard writer = Writer.Lock();
        long end = offset + length;
        if ((mode & AllocationMode.PunchHole) != 0)
            return PunchAsWriter(offset, end);

        bool keepsSize = (mode & AllocationMode.KeepSize) != 0;
        if (keepsSize && end > Size && !KeepsRoomPastEnd)
            return KernelError.NotSupported;
        FileSystemUsage usage = _node.FileSystem.GetUsage();
        if (length > (usage.FreeBlocks * usage.BlockSize) + (_node.GetAttributes().Sectors * BlockDevice.SectorSize))
            return KernelError.NoSpace;
        if (erases && offset < Size && PunchAsWriter(offset, Math.Min(end, Size)).Fails(out error))
            return error;

        if (!KeepsRoomPastEnd)
            return GrowAndFill(offset, end);
        return FillInPlace(offset, end).Fails(out error) || keepsSize || end <= Size ? error : TruncateAsWriter(end);
    }

    /// <summary>Tells whether an offset is in a hole, and an offset after it up to which the same holds.</summary>
    protected virtual Result<(bool IsHole, long End)> ExtentAt(long offset)
    {
        using RawReadGuard guard = _index.Read();
        long index = offset / Page.Size;
        if (FindChunk(index) is not null)
            return (Find(index).IsEmpty, EndOfPageAt(offset));

        long end = long.MaxValue;
        foreach (PageChunk chunk in _laterChunks?.Values ?? Enumerable.Empty<PageChunk>())
            end = chunk.FirstIndex > index ? Math.Min(end, chunk.FirstIndex * Page.Size) : end;
        return (true, end);
    }

    /// <summary>
    /// Finds room for the start of a range, and returns the offset to go on from. Unless it is overridden, it treats a
    /// page in a hole as if a program were about to store to it.
    /// </summary>
    protected virtual Result<long> AllocateSome(long offset, long end)
    {
        if (ExtentAt(offset).Fails(out (bool IsHole, long End) extent, out KernelError error))
            return error;
        if (!extent.IsHole)
            return extent.End;
        if (((IPageSource)this).GetPage((ulong)(offset / Page.Size), forWrite: true).Fails(out Page page, out error))
            return error;
        page.Release();
        return EndOfPageAt(offset);
    }

    /// <summary>
    /// Frees the room of a range. It may take steps, each of which passes its part to <see cref="Erase"/>.
    /// </summary>
    protected virtual Result Punch(long offset, long end) => KernelError.NotSupported;

    /// <summary>Drops the pages that lie within a range, and clears its part of the pages at its two ends.</summary>
    protected void Erase(long offset, long end)
    {
        using TurnstileLock.WriteGuard guard = _index.Write();
        long wholeFrom = offset % Page.Size == 0 ? offset : Math.Min(end, EndOfPageAt(offset));
        long wholeUntil = Math.Max(wholeFrom, end - (end % Page.Size));
        ClearPart(offset, (int)(wholeFrom - offset));
        ClearPart(wholeUntil, (int)(end - wholeUntil));

        (long first, long last) = (wholeFrom / Page.Size, wholeUntil / Page.Size);
        int dirtyBefore = DirtyCount;
        if (_laterChunks is not null && (last - first) / PageChunk.Length > _laterChunks.Count)
        {
            Withdraw(_firstChunk, first, last);
            foreach (PageChunk chunk in _laterChunks.Values)
                Withdraw(chunk, first, last);
        }
        else
        {
            // Without later chunks, a large range has nothing more to offer after the first.
            long limit = _laterChunks is null ? Math.Min(last, PageChunk.Length) : last;
            for (long index = first - PageChunk.SlotOf(first); index < limit; index += PageChunk.Length)
                Withdraw(FindChunk(index), first, last);
        }

        if (DirtyCount != dirtyBefore)
            UnlinkCleanChunks();
    }

    /// <summary>Gives an offset a page of zeroes unless it has one, and returns where that page ends.</summary>
    private protected Result<long> AddZeroPage(long offset)
    {
        if (!Frames.TryAllocateZeroed(out Page page))
            return KernelError.NoMemory;
        using TurnstileLock.WriteGuard guard = _index.Write();
        bool isMissing = Find(offset / Page.Size).IsEmpty;
        if (isMissing && TryInsert(offset / Page.Size, page))
            return EndOfPageAt(offset);
        page.Release();
        return isMissing ? KernelError.NoSpace : EndOfPageAt(offset);
    }

    private static long EndOfPageAt(long offset) => Math.Min(offset | (Page.Size - 1), long.MaxValue - 1) + 1;

    private Result GrowAndFill(long offset, long end)
    {
        long oldSize = Size;
        Result outcome = end > oldSize ? TruncateAsWriter(end) : Result.Ok;
        while (outcome.IsOk && offset < end)
            outcome = AllocateSome(offset, end).Fails(out offset, out KernelError error) ? error : Result.Ok;
        if (!outcome.IsOk && Size > oldSize)
            _ = TruncateAsWriter(oldSize);
        return outcome;
    }

    /// <summary>
    /// A failure gives back the new room past the end. A truncation would also take what earlier calls had reserved.
    /// </summary>
    private Result FillInPlace(long offset, long end)
    {
        long sectors = _node.GetAttributes().Sectors;
        for (long firstNew = offset, next; offset < end; offset = next)
        {
            if (AllocateSome(offset, end).Fails(out next, out KernelError error))
            {
                if (Math.Max(firstNew, Size) is long from && from < offset)
                    _ = PunchAsWriter(from, offset);
                return error;
            }

            if (firstNew == offset && _node.GetAttributes().Sectors == sectors)
                firstNew = next;
        }

        return Result.Ok;
    }

    private Result PunchAsWriter(long offset, long end)
    {
        // A hole that reaches the end of the file takes all of the last page.
        if (offset < Size && end >= Size)
            end = Math.Max(end, Math.Min(EndOfPageAt(Size - 1), MaxSize));

        Span<Page> pinned = [default, default];
        try
        {
            if (PinPartial(offset, ref pinned[0]).Fails(out KernelError error)
                || PinPartial(end, ref pinned[1]).Fails(out error))
                return error;
            using RawWriteGuard loader = Loader.Write();
            return Punch(offset, end);
        }
        finally
        {
            ReleaseAll(pinned);
        }
    }

    private void Withdraw(PageChunk? chunk, long first, long last)
    {
        if (chunk is null)
            return;
        ulong doomed = chunk.Present & chunk.SlotsFrom(first) & ~chunk.SlotsFrom(last);
        for (ulong slots = _mappings is null ? 0 : doomed; slots != 0;)
        {
            int slot = PageChunk.TakeSlot(ref slots);
            _mappings!.Withdraw((ulong)(chunk.FirstIndex + slot), chunk[slot]);
        }

        Remove(chunk, doomed);
    }
}
