namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The inodes with unfinished business: unlinked while open, or part of the way through a truncation. The superblock
/// names the first and each names the next, so after a crash the next mount, or e2fsck, finishes what was begun.
/// </summary>
internal sealed class OrphanList(FastFileSystem ffs)
{
    private readonly LinkedList<TrackedInode> _orphans = [];

    public int Count => _orphans.Count;

    public void Add(RunningTransaction tx, TrackedInode inode)
    {
        if (inode.Orphan is not null)
            return;
        SetNext(tx, inode, ffs.Superblock.FirstOrphan);
        ffs.Superblock.FirstOrphan = inode.Inode.Number;
        inode.Orphan = _orphans.AddFirst(inode);
    }

    /// <summary>
    /// Frees an orphan's blocks past its end, or with <paramref name="isUnused"/> all of an unlinked one, in as many
    /// steps as that takes.
    /// </summary>
    public Result Finish(TrackedInode inode, bool isUnused = true)
    {
        for (ShrinkPace pace = default; ; pace.BeginStep())
        {
            if (ffs.Journal.Begin(out RunningTransaction tx).Fails(out KernelError error))
                return error;
            using (tx)
            {
                if (tx.End(Advance(tx, inode, isUnused, ref pace)).Fails(out bool finished, out error) || finished)
                    return error;
            }

            if (pace.Wanted is var (address, kind))
                ffs.Cache.Fetch(address, kind);
        }
    }

    /// <summary>Finishes the orphans that a crash left.</summary>
    public Result Recover()
    {
        while (ffs.Superblock.FirstOrphan != 0)
        {
            TrackedInode? inode;
            using (ffs.LockMetadata())
            {
                if (ffs.Inodes.Get(ffs.Superblock.FirstOrphan, mayBeUnlinked: true)
                    .Fails(out inode, out KernelError failure))
                    return failure;
                inode.Orphan = _orphans.AddFirst(inode);
                inode.IsShrinking = true;
            }

            using ARef<TrackedInode> count = ARef.FromRaw(inode);
            if (Finish(inode).Fails(out KernelError error))
                return error;
        }

        return OrphanFile.Recover(ffs);
    }

    /// <summary>Finishes even the orphans that are open, because the machine is stopping.</summary>
    public Result FinishAll()
    {
        TrackedInode[] all;
        using (ffs.LockMetadata())
            all = [.. _orphans];
        return Array.Find(Array.ConvertAll(all, inode => Finish(inode)), outcome => !outcome.IsOk);
    }

    private Result<bool> Advance(RunningTransaction tx, TrackedInode inode, bool isUnused, ref ShrinkPace pace)
    {
        if (inode.Orphan is null)
            return true;
        bool isUnlinked = inode.Inode.Attributes.LinkCount == 0;
        bool deletes = isUnlinked && isUnused;

        using (TrackedInodeWriteGuard guard = inode.WriteWith(tx))
        {
            ref Inode changed = ref guard.Inode;
            Result<bool> finished = changed.HasBlockMap && (deletes || inode.IsShrinking)
                ? changed.Shrink(ffs, tx, deletes ? 0 : changed.Attributes.Size, ref pace)
                : true;
            guard.Submit();
            if (!finished.IsOk || !finished.Value)
                return finished;
        }

        inode.IsShrinking = false;
        if (!isUnlinked || deletes)
            Remove(tx, inode);
        return deletes && Delete(tx, inode).Fails(out KernelError error) ? error : true;
    }

    private Result Delete(RunningTransaction tx, TrackedInode inode)
    {
        using TrackedInodeWriteGuard guard = inode.WriteWith(tx);
        Result dropped = guard.Inode.DropAttributeBlock(ffs, tx);
        guard.Inode.Attributes.Size = 0;
        guard.Inode.Attributes.Sectors = 0;
        if (!guard.Inode.UsesExtents)
            guard.Inode.Pointers = default;

        // e2fsck takes a time that could be an inode's number for a broken orphan list.
        guard.Inode.DeletionTime = Math.Max((uint)guard.Inode.Attributes.Changed.Seconds, ffs.Geometry.InodeCount + 1);
        guard.Submit();
        ffs.Inodes.Remove(inode);
        return dropped.IsOk ? ffs.InodeNumbers.Free(tx, inode.Inode.Number, inode.IsDirectory) : dropped;
    }

    private void Remove(RunningTransaction tx, TrackedInode inode)
    {
        uint next = inode.Inode.DeletionTime;
        if (inode.Orphan!.Previous is { } previous)
            SetNext(tx, previous.Value, next);
        else
            ffs.Superblock.FirstOrphan = next;
        _orphans.Remove(inode.Orphan);
        inode.Orphan = null;
        SetNext(tx, inode, 0);
    }

    private static void SetNext(RunningTransaction tx, TrackedInode inode, uint next)
    {
        if (inode.Inode.DeletionTime == next)
            return;
        using TrackedInodeWriteGuard guard = inode.WriteWith(tx);
        guard.Inode.DeletionTime = next;
        guard.Submit();
    }
}
