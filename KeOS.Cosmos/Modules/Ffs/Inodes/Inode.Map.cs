namespace KeOS.Cosmos.Ffs;

// The block map: all that knows how a file's blocks are found and added. The caller holds the metadata lock. Ext4 has a
// second kind of map, and each line that asks UsesExtents hands over to that; pass over those lines to follow the FFS.
public partial struct Inode
{
    /// <summary>Where a block of the file is, or null for a hole.</summary>
    public readonly Result<LogicalBlockAddress?> Get(FastFileSystem ffs, FileBlockNumber block) =>
        GetRun(ffs, block, 1).Fails(out BlockRun run, out KernelError error) ? error
        : Result.Of<LogicalBlockAddress?>(run.IsHole ? null : run.Start);

    /// <summary>The same for as many blocks, up to a limit, as lie side by side or are all holes.</summary>
    internal readonly Result<BlockRun> GetRun(FastFileSystem ffs, FileBlockNumber first, int limit) =>
        GetRoom(ffs, first, limit, out bool isUnwritten).Fails(out BlockRun run, out KernelError error) ? error
        : isUnwritten ? run with { Start = default }
        : run;

    /// <summary>The same again, but blocks that were allocated ahead of their data do not count as a hole.</summary>
    internal readonly Result<BlockRun> GetRoom(
        FastFileSystem ffs, FileBlockNumber first, int limit, out bool isUnwritten)
    {
        if (UsesExtents)
            return FindExtent(ffs, first, limit, out isUnwritten);

        isUnwritten = false;
        var path = new BlockPath(ffs.Geometry, first);
        limit = Math.Min(limit, path.LeftInTable);
        if (Descend(ffs, path, out MetadataBlock? table).Fails(out int missing, out KernelError error))
            return error;
        if (missing > 0)
            return new BlockRun(default, limit);

        BlockRun run = table is null
            ? RunAt(Pointers[path.SlotInInode..], limit)
            : RunAt(table.As<uint>()[path.SlotAt(1)..], limit);
        return !run.IsHole && ffs.Groups.CheckForFile(run).Fails(out error) ? error : run;
    }

    /// <summary>Allocates data and indirect blocks from the end of the file up to and including a block.</summary>
    public Result Grow(FastFileSystem ffs, FileBlockNumber until, RunningTransaction tx) =>
        Grow(ffs, new FileBlockNumber(ffs.Geometry.BlocksFor(Attributes.Size)), until, tx);

    /// <summary>
    /// Fills the holes in a range. The caller has checked that there is room, and fills the new blocks.
    /// </summary>
    public Result Grow(FastFileSystem ffs, FileBlockNumber from, FileBlockNumber until, RunningTransaction tx)
    {
        while (from.Value <= until.Value)
        {
            if (GetRun(ffs, from, (int)(until.Value - from.Value + 1)).Fails(out BlockRun run, out KernelError error)
                || (run.IsHole && FillHole(ffs, from, run.Length, tx).Fails(out run, out error)))
                return error;
            from += run.Length;
        }

        return Result.Ok;
    }

    /// <summary>
    /// How many blocks <see cref="Grow(FastFileSystem, FileBlockNumber, RunningTransaction)"/> needs at most for a
    /// range.
    /// </summary>
    internal readonly Result<int> BlocksNeeded(FastFileSystem ffs, FileBlockNumber from, FileBlockNumber until)
    {
        int needed = 0;
        while (from.Value <= until.Value)
        {
            int toFill = 0;
            if (GetRun(ffs, from, (int)(until.Value - from.Value + 1)).Fails(out BlockRun run, out KernelError error)
                || (run.IsHole && BlocksToFill(ffs, from, run.Length).Fails(out toFill, out error)))
                return error;
            needed += toFill;
            from += run.Length;
        }

        return needed;
    }

    /// <summary>Allocates a block of zeroes for a part of the inode that is not its data.</summary>
    internal Result<MetadataBlock> AddBlock(RunningTransaction tx, BlockKind kind)
    {
        var wish = new BlockWish(tx.FileSystem.Geometry.GroupOfInode(Number), Next: default, BlocksSoFar: 0);
        return AddRun(tx, wish, 1).Fails(out BlockRun run, out KernelError error)
            ? error
            : tx.Create(run.Start, kind, ChecksumSeed);
    }

    private static BlockRun RunAt(ReadOnlySpan<uint> slots, int limit)
    {
        uint start = slots[0];
        int length = 1;
        while (length < limit && slots[length] == (start == 0 ? 0 : start + (uint)length))
            length++;
        return new BlockRun(new LogicalBlockAddress(start), length);
    }

    private static Result<MetadataBlock> ReadTable(FastFileSystem ffs, uint pointer, int height) =>
        ffs.Cache.ReadOfFile(new LogicalBlockAddress(pointer), BlockPath.KindAt(height));

    private readonly Result<int> BlocksToFill(FastFileSystem ffs, FileBlockNumber first, int length)
    {
        if (UsesExtents)
            return BlocksToFillExtent(ffs, first, length);
        return Descend(ffs, new BlockPath(ffs.Geometry, first), out _).Fails(out int missing, out KernelError error)
            ? error
            : length + missing;
    }

    /// <summary>
    /// Finds the lowest indirect block on a path, or null, and returns how many are missing below it.
    /// </summary>
    private readonly Result<int> Descend(FastFileSystem ffs, in BlockPath path, out MetadataBlock? table)
    {
        table = null;
        uint pointer = Pointers[path.SlotInInode];
        for (int height = path.Depth; height > 0; height--)
        {
            if (pointer == 0)
                return height;
            if (ReadTable(ffs, pointer, height).Fails(out table, out KernelError error))
                return error;
            pointer = table.As<uint>()[path.SlotAt(height)];
        }

        return 0;
    }

    /// <summary>Allocates one run at the start of a hole that lies within one table.</summary>
    private Result<BlockRun> FillHole(FastFileSystem ffs, FileBlockNumber first, int length, RunningTransaction tx)
    {
        if (UsesExtents)
            return FillExtent(tx, first, length);

        var path = new BlockPath(ffs.Geometry, first);
        if (Descend(ffs, path, out MetadataBlock? table).Fails(out int missing, out KernelError error)
            || BlockAfterPrevious(ffs, first).Fails(out LogicalBlockAddress next, out error))
            return error;
        for (int height = missing; ; height--)
        {
            if (AddRun(tx, next, height == 0 ? length : 1).Fails(out BlockRun run, out error))
                return error;
            if (table is not null)
                tx.Modify(table);
            Span<uint> slots = table is null
                ? Pointers[path.SlotInInode..]
                : table.As<uint>()[path.SlotAt(height + 1)..];
            for (int i = 0; i < run.Length; i++)
                slots[i] = (run.Start + i).Value;
            if (height == 0)
                return run;
            if (tx.Create(run.Start, BlockPath.KindAt(height)).Fails(out table, out error))
                return error;
            next = run.Start + 1;
        }
    }

    /// <summary>Where a block would have to lie to continue the one before it in the file, or 0.</summary>
    private readonly Result<LogicalBlockAddress> BlockAfterPrevious(FastFileSystem ffs, FileBlockNumber block)
    {
        BlockRun before = default;
        if (block.Value > 0 && GetRoom(ffs, block + -1, 1, out _).Fails(out before, out KernelError error))
            return error;
        return before.IsHole ? default(LogicalBlockAddress) : before.Start + 1;
    }

    private Result<BlockRun> AddRun(RunningTransaction tx, LogicalBlockAddress next, int length)
    {
        Geometry geometry = tx.FileSystem.Geometry;
        var wish = new BlockWish(geometry.GroupOfInode(Number), next, Attributes.Sectors / geometry.SectorsPerBlock);
        return AddRun(tx, wish, length);
    }

    private Result<BlockRun> AddRun(RunningTransaction tx, in BlockWish wish, int length)
    {
        Result<BlockRun> allocated = tx.FileSystem.Blocks.Allocate(tx, wish, length);
        if (allocated.TryGet(out BlockRun run))
            Attributes.Sectors += (long)run.Length * tx.FileSystem.Geometry.SectorsPerBlock;
        return allocated;
    }
}
