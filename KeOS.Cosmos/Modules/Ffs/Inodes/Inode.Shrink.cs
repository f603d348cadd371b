using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

// Freeing blocks. It goes from the end backwards, so the map is whole wherever a step ends.
public partial struct Inode
{
    /// <summary>Frees the blocks past the end of the file. False if there is more for another step.</summary>
    internal Result<bool> Shrink(FastFileSystem ffs, RunningTransaction tx, long size, ref ShrinkPace pace)
    {
        long kept = ffs.Geometry.BlocksFor(size);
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
            return FreeRun(ffs, tx, run, BlockKind.ExtendedAttributes);
        tx.Modify(block);
        AttributeBlocks.UsersOf(block)--;
        return Result.Ok;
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
            BlockKind? kind = Attributes.Type switch
            {
                NodeType.Directory => BlockKind.Directory,
                NodeType.SymbolicLink => BlockKind.LinkTarget,
                _ => null,
            };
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
            if (FreeRun(ffs, tx, new BlockRun(new LogicalBlockAddress(slots[start]), last - start + 1), kind)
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
    private Result FreeRun(FastFileSystem ffs, RunningTransaction tx, BlockRun run, BlockKind? kind)
    {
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
