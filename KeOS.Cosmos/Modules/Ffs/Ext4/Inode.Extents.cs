namespace KeOS.Cosmos.Ffs;

// The block map of an inode that has an extent tree in place of its pointers.
public partial struct Inode
{
    /// <summary>So many blocks span few enough bitmaps for one step of a transaction, even in small groups.</summary>
    internal const int LongestFreedRun = 8192;

    internal readonly bool UsesExtents => (Flags & InodeFlags.Extents) != 0;

    /// <summary>Gives a new inode an empty tree.</summary>
    internal void StartExtents()
    {
        Flags |= InodeFlags.Extents;
        ExtentNode.RootIn(ref Pointers).Reset(depth: 0, []);
    }

    /// <summary>Allocates one run at the start of a hole, which goes on reading as zeroes.</summary>
    internal Result<BlockRun> Preallocate(RunningTransaction tx, FileBlockNumber first, int length) =>
        AddExtent(tx, first, length, isUnwritten: true);

    private readonly bool HasValidRoot()
    {
        BlockPointers root = Pointers;
        return ExtentNode.RootIn(ref root).IsValid;
    }

    private readonly Result<BlockRun> FindExtent(
        FastFileSystem ffs, FileBlockNumber first, int limit, out bool isUnwritten)
    {
        Inode copy = this;
        return new ExtentTree(ffs, ref copy).Find(first, limit, out isUnwritten);
    }

    /// <summary>
    /// What <see cref="FillExtent"/> needs for a run that reads as zeroes, without the tree's reserve.
    /// </summary>
    private readonly Result<int> BlocksToFillExtent(FastFileSystem ffs, FileBlockNumber first, int length)
    {
        if (FindExtent(ffs, first, length, out bool isUnwritten).Fails(out _, out KernelError error))
            return error;
        return !isUnwritten ? length : ffs.Blocks.CanSplitExtents ? 0 : 1;
    }

    /// <summary>Makes the start of a run that reads as zeroes ready for data, whether it has blocks or not.</summary>
    private Result<BlockRun> FillExtent(RunningTransaction tx, FileBlockNumber first, int length)
    {
        if (FindExtent(tx.FileSystem, first, length, out bool hasBlocks).Fails(out BlockRun run, out KernelError error))
            return error;
        return hasBlocks
            ? Map(tx, new ExtentEntry(first.Value, run))
            : AddExtent(tx, first, length, isUnwritten: false);
    }

    private Result<BlockRun> AddExtent(RunningTransaction tx, FileBlockNumber first, int length, bool isUnwritten)
    {
        if (BlockAfterPrevious(tx.FileSystem, first).Fails(out LogicalBlockAddress next, out KernelError error)
            || AddRun(tx, next, Math.Min(length, ExtentEntry.MaxLength)).Fails(out BlockRun run, out error))
            return error;
        return Map(tx, new ExtentEntry(first.Value, run, isUnwritten));
    }

    private Result<BlockRun> Map(RunningTransaction tx, ExtentEntry extent)
    {
        if (!new ExtentTree(tx.FileSystem, ref this).Assign(tx, extent).Fails(out KernelError error))
            return extent.Run;

        // Even NoSpace, which the reserve should rule out, would leave blocks that no data is coming for.
        tx.Fail(error);
        return error;
    }

    /// <summary>Frees a run that lies in one extent. NoSpace, if the extent cannot be split, changes nothing.</summary>
    private Result FreeExtent(RunningTransaction tx, FileBlockNumber first, BlockRun run)
    {
        var hole = new ExtentEntry(first.Value, run with { Start = default });
        return new ExtentTree(tx.FileSystem, ref this).Assign(tx, hole).Fails(out KernelError error)
            ? error
            : FreeRun(tx, run, ContentKind);
    }

    private Result<bool> ShrinkExtents(RunningTransaction tx, long kept, ref ShrinkPace pace)
    {
        FastFileSystem ffs = tx.FileSystem;
        while (true)
        {
            if (new ExtentTree(ffs, ref this).FindLast(tx).Fails(out ExtentEntry last, out KernelError error))
                return error;
            if (last.End <= kept)
                return true;

            last = last.Slice(Math.Max(Math.Max(last.First, kept), last.End - LongestFreedRun), last.End);
            if (tx.IsFull || pace.IsStepOver || MustFetchFor(ffs, last.Start.Value, height: 0, ref pace))
                return false;
            if (FreeExtent(tx, new FileBlockNumber(last.First), last.Run).Fails(out error))
                return error;
            pace.CountTable();
        }
    }
}
