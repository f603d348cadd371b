using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

// Freeing blocks. A truncation goes from the end backwards, so the map is whole wherever a step ends.
public partial struct Inode
{
    /// <summary>What its blocks are cached as. Null for a regular file, whose data is in the page cache.</summary>
    private readonly BlockKind? ContentKind => Attributes.Type switch
    {
        NodeType.Directory => BlockKind.Directory,
        NodeType.SymbolicLink => BlockKind.LinkTarget,
        _ => null,
    };

    /// <summary>Frees the blocks past the end of the file. False if there is more for another step.</summary>
    internal Result<bool> Shrink(FastFileSystem ffs, RunningTransaction tx, long size, ref ShrinkPace pace)
    {
        long kept = ffs.Geometry.BlocksFor(size);
        if (UsesExtents)
            return ShrinkExtents(tx, kept, ref pace);

        int shift = ffs.Geometry.PointerShift;
        for (int height = BlockPointers.MaxDepth; height > 0; height--)
        {
            long before = BlockPointers.Direct + (height > 1 ? 1L << shift : 0) + (height > 2 ? 1L << (2 * shift) : 0);
            Span<uint> root = Pointers[(BlockPointers.Direct + height - 1)..][..1];
            Result<bool> finished = root[0] == 0 ? true : FreeSlots(tx, null, root, height, kept - before, ref pace);
            if (!finished.IsOk || !finished.Value)
                return finished;
        }

        return FreeSlots(tx, null, Pointers[..BlockPointers.Direct], height: 0, kept, ref pace);
    }

    /// <summary>Makes a hole of a regular file's blocks from one on and before another.</summary>
    internal Result Punch(RunningTransaction tx, long from, long until)
    {
        for (BlockRun run; from < until; from += run.Length)
        {
            var first = new FileBlockNumber((uint)from);
            if (GetRoom(tx.FileSystem, first, (int)(until - from), out _).Fails(out run, out KernelError error)
                || (!run.IsHole && Unmap(tx, first, run).Fails(out error)))
                return error;
        }

        return Result.Ok;
    }

    /// <summary>Gives up the inode's share of its block of extended attributes.</summary>
    internal Result DropAttributeBlock(FastFileSystem ffs, RunningTransaction tx)
    {
        var run = new BlockRun(AttributeBlock, 1);
        if (run.IsHole)
            return Result.Ok;
        if (AttributeBlocks.Read(ffs, run.Start).Fails(out MetadataBlock? block, out KernelError error))
            return error;

        AttributeBlock = default;
        if (AttributeBlocks.UsersOf(block) == 1)
            return FreeRun(tx, run, BlockKind.ExtendedAttributes);
        tx.Modify(block);
        AttributeBlocks.UsersOf(block)--;
        Attributes.Sectors = Math.Max(Attributes.Sectors - ffs.Geometry.SectorsPerBlock, 0);
        return Result.Ok;
    }

    /// <summary>Frees a run that lies within one table, and the tables that it leaves empty.</summary>
    private Result Unmap(RunningTransaction tx, FileBlockNumber first, BlockRun run)
    {
        if (UsesExtents)
            return FreeExtent(tx, first, run);
        var path = new BlockPath(tx.FileSystem.Geometry, first);
        return ClearSlots(tx, null, Pointers[path.SlotInInode..], path, path.Depth, run);
    }

    /// <summary>The first of the slots leads to the run, through so many tables.</summary>
    private Result ClearSlots(
        RunningTransaction tx, MetadataBlock? table, scoped Span<uint> slots, BlockPath path, int height, BlockRun run)
    {
        BlockKind? kind = null;
        if (height > 0)
        {
            if (ReadTable(tx.FileSystem, slots[0], height).Fails(out MetadataBlock? child, out KernelError error)
                || ClearSlots(tx, child, child.As<uint>()[path.SlotAt(height)..], path, height - 1, run)
                .Fails(out error)
                || child.As<uint>().ContainsAnyExcept(0u))
                return error;
            (run, kind) = (new BlockRun(child.Address, 1), child.Kind);
        }

        if (table is not null)
            tx.Modify(table);
        slots[..run.Length].Clear();
        return FreeRun(tx, run, kind);
    }

    /// <summary>Frees what a table's slots lead to, except the first <paramref name="kept"/> blocks of data.</summary>
    private Result<bool> FreeSlots(
        RunningTransaction tx,
        MetadataBlock? table,
        scoped Span<uint> slots,
        int height,
        long kept,
        ref ShrinkPace pace)
    {
        FastFileSystem ffs = tx.FileSystem;
        int shift = height * ffs.Geometry.PointerShift;
        int first = (int)Math.Clamp(kept >> shift, 0, slots.Length);
        for (int last = slots.Length; (last = first + slots[first..last].LastIndexOfAnyExcept(0u)) >= first;)
        {
            if (tx.IsFull || pace.IsStepOver || MustFetchFor(ffs, slots[last], height, ref pace))
                return false;

            int start = last;
            BlockKind? kind = ContentKind;
            if (height > 0)
            {
                if (ReadTable(ffs, slots[last], height).Fails(out MetadataBlock? child, out KernelError failure)
                    || FreeSlots(tx, child, child.As<uint>(), height - 1, kept - ((long)last << shift), ref pace)
                    .Fails(out bool finished, out failure))
                    return failure;
                if (!finished || child.As<uint>().ContainsAnyExcept(0u))
                    return finished;
                kind = child.Kind;
                pace.CountTable();
            }

            while (height == 0 && start > first && slots[start - 1] != 0 && slots[start - 1] == slots[start] - 1)
                start--;
            if (FreeRun(tx, new BlockRun(new LogicalBlockAddress(slots[start]), last - start + 1), kind)
                .Fails(out KernelError error))
                return error;
            if (table is not null)
                tx.Modify(table);
            slots[start..(last + 1)].Clear();
            last = start;
        }

        return true;
    }

    /// <summary>Freeing a block needs its bitmap and, if it is an indirect one, the block itself.</summary>
    private static bool MustFetchFor(FastFileSystem ffs, uint pointer, int height, ref ShrinkPace pace)
    {
        var address = new LogicalBlockAddress(pointer);
        if (!ffs.Groups.MayBelongToFile(new BlockRun(address, 1)))
            return false;
        BlockGroup group = ffs.Groups[ffs.Geometry.GroupOf(address)];
        return (height > 0 && pace.MustFetch(ffs, address, BlockPath.KindAt(height)))
            || pace.MustFetch(ffs, group.Descriptor.BlockBitmap, BlockKind.BlockBitmap);
    }

    /// <summary>Frees file data, or metadata of the given kind.</summary>
    internal Result FreeRun(RunningTransaction tx, BlockRun run, BlockKind? kind)
    {
        FastFileSystem ffs = tx.FileSystem;
        if (ffs.Blocks.Free(tx, run).Fails(out KernelError error))
            return error;
        Attributes.Sectors = Math.Max(Attributes.Sectors - ((long)run.Length * ffs.Geometry.SectorsPerBlock), 0);
        for (int i = 0; kind is not null && i < run.Length; i++)
        {
            if (tx.Revoke(run.Start + i, kind.Value).Fails(out error))
                return error;
        }

        return Result.Ok;
    }
}
