namespace KeOS.Cosmos.Ffs;

// The block map: all that knows how a file's blocks are found and added. The caller holds the metadata lock.
public partial struct Inode
{
    /// <summary>Where a block of the file is, or null for a hole.</summary>
    public readonly Result<LogicalBlockAddress?> Get(FastFileSystem ffs, FileBlockNumber block) =>
        GetRun(ffs, block, 1).Fails(out BlockRun run, out KernelError error) ? error
        : Result.Of<LogicalBlockAddress?>(run.IsHole ? null : run.Start);

    /// <summary>The same for as many blocks, up to a limit, as lie side by side or are all holes.</summary>
    internal readonly Result<BlockRun> GetRun(FastFileSystem ffs, FileBlockNumber first, int limit)
    {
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
            if (GetRun(ffs, from, (int)(until.Value - from.Value + 1)).Fails(out BlockRun run, out KernelError error)
                || Descend(ffs, new BlockPath(ffs.Geometry, from), out _).Fails(out int missing, out error))
                return error;
            needed += run.IsHole ? run.Length + missing : 0;
            from += run.Length;
        }

        return needed;
    }

    private static BlockRun RunAt(ReadOnlySpan<uint> slots, int limit)
    {
        uint start = slots[0];
        int length = 1;
        while (length < limit && slots[length] == (start == 0 ? 0 : start + (uint)length))
            length++;
        return new BlockRun(new LogicalBlockAddress(start), length);
    }

    private static Result<MetadataBlock> ReadTable(FastFileSystem ffs, uint pointer, int height)
    {
        var address = new LogicalBlockAddress(pointer);
        return ffs.Cache.Find(address) is null
            && ffs.Groups.CheckForFile(new BlockRun(address, 1)).Fails(out KernelError error)
            ? error
            : ffs.Cache.Read(address, BlockPath.KindAt(height));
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
        var path = new BlockPath(ffs.Geometry, first);
        BlockRun before = default;
        if (Descend(ffs, path, out MetadataBlock? table).Fails(out int missing, out KernelError error)
            || (first.Value > 0 && GetRun(ffs, first + -1, 1).Fails(out before, out error)))
            return error;

        LogicalBlockAddress next = before.IsHole ? default : before.Start + 1;
        for (int height = missing; ; height--)
        {
            var wish = new BlockWish(
                ffs.Geometry.GroupOfInode(Number), next, Attributes.Sectors / ffs.Geometry.SectorsPerBlock);
            if (ffs.Blocks.Allocate(tx, wish, height == 0 ? length : 1).Fails(out BlockRun run, out error))
                return error;
            Attributes.Sectors += (long)run.Length * ffs.Geometry.SectorsPerBlock;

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
}
