using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

// Finding, filling and punching holes.
internal sealed partial class FfsPageCache
{
    // Only an extent can say that its blocks hold no data yet. Without that, a hole is filled with pages of zeroes.
    protected override bool KeepsRoomPastEnd => file.Inode.UsesExtents;

    protected override Result<(bool IsHole, long End)> ExtentAt(long offset)
    {
        using RawMutexGuard metadata = ffs.LockMetadata();
        FileBlockNumber block = ffs.Geometry.BlockAt(offset);
        return file.Inode.GetRun(ffs, block, int.MaxValue).Fails(out BlockRun run, out KernelError error)
            ? error
            : (run.IsHole, EndOf(block, run));
    }

    protected override Result<long> AllocateSome(long offset, long end)
    {
        if (!KeepsRoomPastEnd)
            return base.AllocateSome(offset, end);
        if (ffs.Journal.Begin(out RunningTransaction tx, blocksWanted: 1).Fails(out KernelError error))
            return error;
        using (tx)
            return tx.End(Preallocate(tx, ffs.Geometry.BlockAt(offset), ffs.Geometry.BlocksFor(end)));
    }

    protected override Result Punch(long offset, long end)
    {
        // Without extents, nothing lies past the last page.
        if (!KeepsRoomPastEnd)
            end = Math.Min(end, RoundUpToPage(Size));
        while (offset < end)
        {
            if (ffs.Journal.Begin(out RunningTransaction tx, blocksWanted: 1).Fails(out KernelError error))
                return error;
            using (tx)
            {
                if (tx.End(PunchSome(tx, offset, end)).Fails(out offset, out error))
                    return error;
            }
        }

        return Result.Ok;
    }

    private static long RoundUpToPage(long offset) => (offset + Page.Size - 1) & -Page.Size;

    private long EndOf(FileBlockNumber first, BlockRun run) =>
        ((long)first.Value + run.Length) << ffs.Geometry.BlockShift;

    private Result<long> Preallocate(RunningTransaction tx, FileBlockNumber first, long until)
    {
        int limit = (int)Math.Min(until - first.Value, int.MaxValue);
        if (file.Inode.GetRoom(ffs, first, limit, out _).Fails(out BlockRun run, out KernelError error))
            return error;
        if (!run.IsHole)
            return EndOf(first, run);
        if (ffs.Blocks.Usable == 0)
            return KernelError.NoSpace;

        using TrackedInodeWriteGuard guard = file.WriteWith(tx);
        Result<BlockRun> added = guard.Inode.Preallocate(tx, first, (int)Math.Min(run.Length, ffs.Blocks.Usable));
        guard.Inode.Attributes.Changed = Timestamp.Now;
        guard.Submit();
        return added.Fails(out run, out error) ? error : EndOf(first, run);
    }

    /// <summary>
    /// Frees about one run, and returns the offset to go on from. Its pages and its blocks go in one operation, or a
    /// commit could point at a block whose only data was in a page that has been dropped.
    /// </summary>
    private Result<long> PunchSome(RunningTransaction tx, long offset, long end)
    {
        Geometry geometry = ffs.Geometry;
        FileBlockNumber first = geometry.BlockAt(offset);
        if (file.Inode.GetRoom(ffs, first, int.MaxValue, out _).Fails(out BlockRun run, out KernelError error))
            return error;

        // A page without blocks holds only zeroes.
        if (run.IsHole && (EndOf(first, run) & -Page.Size) is long next && next > offset)
            return next;
        if (KeepsRoomPastEnd && !ffs.Blocks.CanSplitExtents)
            return KernelError.NoSpace;

        run = run with { Length = Math.Min(run.Length, Inode.LongestFreedRun) };
        end = Math.Min(end, RoundUpToPage(EndOf(first, run)));
        using (TrackedInodeWriteGuard guard = file.WriteWith(tx))
        {
            error = guard.Inode.Punch(tx, geometry.BlocksFor(offset), end >> geometry.BlockShift).Error;
            guard.Inode.Attributes.Touch(Timestamp.Now);
            guard.Submit();
        }

        if (error != KernelError.None)
            return error;
        Erase(offset, end);
        if (DirtyCount > 0)
            ffs.DirtyFiles.Add(file, ordered: true);
        return end;
    }
}
