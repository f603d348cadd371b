using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Ties a file's pages to its blocks. Blocks are allocated by the write that needs them, in the same step that makes
/// their pages dirty, so a full disk is reported at once and no commit can point at a block whose data it did not
/// write.
/// </summary>
internal sealed partial class FfsPageCache(FastFileSystem ffs, FfsFile file) : PageCache(file, file.Size)
{
    /// <summary>What a write may need beyond its data: indirect blocks, on both sides of a table's end.</summary>
    private const int IndirectMargin = 2 * BlockPointers.MaxDepth;

    protected override long MaxSize => ffs.Geometry.MaxFileSize(file.Inode.UsesExtents);

    protected override Result Load(long firstIndex, ReadOnlySpan<Page> pages)
    {
        var reads = new BlockBatch(ffs.Device, BlockOperation.Read, pages.Length);
        using (ffs.LockMetadata())
        {
            // Its new blocks may never have been written, and would show what another file left there.
            if (ffs.Journal.HasFailed && file.DataTransaction > ffs.Journal.Committed)
                return KernelError.IOError;
            ffs.PagesRead += pages.Length;
            var map = new PageMapper(ffs, file, reads, zeroHoles: true);
            for (int i = 0; i < pages.Length; i++)
            {
                if (map.Add(firstIndex + i, pages[i]).Fails(out KernelError error))
                    return error;
            }
        }

        return reads.Submit();
    }

    protected override Result<int> Store(in StagedWrite write)
    {
        if (Throttle().Fails(out KernelError error)
            || ffs.Journal.Begin(out RunningTransaction tx, BlocksToAskFor(write.Length)).Fails(out error))
            return error;
        using (tx)
        {
            if (!Allocate(tx, write.Offset, write.Length, extends: true).Fails(out int length, out error))
                Install(write, length);
            return tx.End(error == KernelError.None ? length : (Result<int>)error);
        }
    }

    protected override Result<bool> Reserve(long index, PageRef page)
    {
        // If the last page is on its way to the disk, a store past the end of the file must not go along.
        if (Size < (index + 1) * Page.Size)
            ffs.Journal.WaitForWrites();
        if (Throttle().Fails(out KernelError error)
            || ffs.Journal.Begin(out RunningTransaction tx, BlocksToAskFor(Page.Size)).Fails(out error))
            return error;
        using (tx)
        {
            // Blocks given to a page that has left the cache would never be written, and would show their old bytes.
            if (!Holds(index, page))
                return tx.End<bool>(false);
            int length = (int)Math.Min(Size - (index * Page.Size), Page.Size);
            if (!Allocate(tx, index * Page.Size, length, extends: false).Fails(out _, out error))
                SetDirty(index);
            return tx.End(error == KernelError.None ? true : (Result<bool>)error);
        }
    }

    protected override Result Resize(long size)
    {
        bool shrinks = ffs.Geometry.BlocksFor(size) < ffs.Geometry.BlocksFor(Size)
            || (KeepsRoomPastEnd && size <= Size && file.Inode.Attributes.Sectors > 0);
        if (ffs.Journal.Begin(out RunningTransaction tx).Fails(out KernelError error))
            return error;
        using (tx)
        {
            using (TrackedInodeWriteGuard guard = file.WriteWith(tx))
            {
                SetInodeSize(ref guard.Inode, size);
                guard.Submit();
            }

            SetSize(size);
            if (DirtyCount > 0)
                ffs.DirtyFiles.Add(file, ordered: true);
            file.IsShrinking = shrinks;
            if (shrinks)
                ffs.Orphans.Add(tx, file);
            if (tx.End(Result.Ok).Fails(out error))
                return error;
        }

        return shrinks ? FreeBlocksPastEnd() : Result.Ok;
    }

    /// <summary>Comes before pages are dirtied. Past a share of memory, the writer does the writing itself.</summary>
    private Result Throttle()
    {
        if (WriteBack.IsTooMuchDirty && !ffs.IsReadOnly)
            return ffs.Journal.WriteData(DataScope.All);
        if (DirtyCount >= DirtyFiles.LargeFilePages || WriteBack.IsMuchDirty)
            WriteBack.Wake();
        return Result.Ok;
    }

    // The pages of these blocks are gone, perhaps unwritten, so the file must never grow over one that is left.
    private Result FreeBlocksPastEnd()
    {
        if (ffs.Orphans.Finish(file, isUnused: false).Fails(out KernelError error) && !ffs.IsReadOnly)
            ffs.Journal.Abort($"a truncation was cut short: {error.Describe()}");
        return error;
    }

    private int BlocksToAskFor(int length) => (int)ffs.Geometry.BlocksFor(length) + 1 + IndirectMargin;

    /// <summary>
    /// Gives blocks to as many whole pages of a range as the disk has room for, and returns their length.
    /// </summary>
    private Result<int> Allocate(RunningTransaction tx, long offset, int wanted, bool extends)
    {
        if (LengthThatFits(offset, wanted).Fails(out int length, out KernelError error))
            return error;

        using TrackedInodeWriteGuard guard = file.WriteWith(tx);
        ref Inode inode = ref guard.Inode;
        (long size, long sectors, int mapChanges) = (inode.Attributes.Size, inode.Attributes.Sectors, inode.MapChanges);
        Result grown = inode.Grow(ffs, ffs.Geometry.BlockAt(offset), ffs.Geometry.BlockAt(offset + length - 1), tx);
        if (grown.IsOk)
            SetInodeSize(ref inode, Math.Max(size, offset + length));
        bool changedMap =
            inode.Attributes.Size != size || inode.Attributes.Sectors != sectors || inode.MapChanges != mapChanges;
        guard.Submit(onlyTimes: !changedMap);
        ffs.DirtyFiles.Add(file, ordered: extends || changedMap);
        return grown.IsOk ? length : grown.Error;
    }

    private Result<int> LengthThatFits(long offset, int wanted)
    {
        if (ffs.Blocks.Usable >= BlocksToAskFor(wanted))
            return wanted;

        int length = Math.Min(wanted, Page.Size - (int)(offset % Page.Size));
        return file.Inode.BlocksNeeded(ffs, ffs.Geometry.BlockAt(offset), ffs.Geometry.BlockAt(offset + length - 1))
            .Fails(out int needed, out KernelError error) ? error
            : needed > ffs.Blocks.Usable ? KernelError.NoSpace
            : length;
    }

    private void SetInodeSize(ref Inode inode, long size)
    {
        inode.Attributes.Size = size;
        inode.Attributes.Touch(Timestamp.Now);
        if (size > int.MaxValue)
            ffs.Superblock.AllowLargeFiles();
    }
}
