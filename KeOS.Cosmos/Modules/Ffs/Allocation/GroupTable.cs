namespace KeOS.Cosmos.Ffs;

/// <summary>The block groups. Their counts change in memory, and go into their blocks once for each commit.</summary>
internal sealed class GroupTable(FastFileSystem ffs)
{
    private const int ReadAhead = 32;

    private readonly List<BlockGroup> _modified = [];
    private BlockGroup[] _groups = [];
    private BlockSet _systemBlocks = new([]);

    public int Count => _groups.Length;

    public long FreeBlocks { get; set; }

    public long FreeInodes { get; set; }

    /// <summary>The blocks that no file can have.</summary>
    public long SystemBlockCount => _systemBlocks.Count;

    public BlockGroup this[int index] => _groups[index];

    /// <summary>Reads and checks the descriptors.</summary>
    public Result Load()
    {
        Geometry geometry = ffs.Geometry;
        _groups = new BlockGroup[geometry.GroupCount];
        List<BlockRun> system = [];
        for (int index = 0; index < Count; index++)
        {
            if (ReadBlockOf(index).Fails(out MetadataBlock? block, out KernelError error))
                return error;
            GroupDescriptor descriptor = block.As<GroupDescriptor>()[index % geometry.DescriptorsPerBlock];
            BlockRun blocks = geometry.BlocksOf(index);
            if (descriptor.FreeBlocks > blocks.Length || descriptor.FreeInodes > geometry.InodesPerGroup)
                return ffs.Damaged($"group {index} has impossible counts");

            _groups[index] = new BlockGroup(index, blocks, descriptor);
            FreeBlocks += descriptor.FreeBlocks;
            FreeInodes += descriptor.FreeInodes;
            system.Add(blocks with { Length = geometry.HeaderBlocks(index) });
            system.Add(new BlockRun(descriptor.BlockBitmap, 1));
            system.Add(new BlockRun(descriptor.InodeBitmap, 1));
            system.Add(new BlockRun(descriptor.InodeArray, geometry.InodeArrayBlocks));
        }

        _systemBlocks = new BlockSet(system);
        return _systemBlocks.HasOverlaps
            || system.Exists(run =>
                run.End > geometry.BlockCount || (run.Length > 0 && run.Start.Value < geometry.SuperblockAddress.Value))
            ? ffs.Damaged("the groups' bitmaps and inode arrays overlap or lie outside the disk")
            : Result.Ok;
    }

    /// <summary>Adds the journal's blocks to those that no file may have.</summary>
    public Result Reserve(IEnumerable<BlockRun> runs)
    {
        _systemBlocks = _systemBlocks.With(runs);
        return _systemBlocks.HasOverlaps ? ffs.Damaged("the journal overlaps itself") : Result.Ok;
    }

    /// <summary>Checks blocks that a pointer or a bitmap offers, so that damage in one file cannot spread.</summary>
    public Result CheckForFile(BlockRun run) =>
        MayBelongToFile(run) ? Result.Ok : ffs.Damaged($"{run.Start} cannot belong to a file");

    public bool MayBelongToFile(BlockRun run) =>
        !run.IsHole && run.End <= ffs.Geometry.BlockCount && !_systemBlocks.Overlaps(run);

    public void Modify(BlockGroup group)
    {
        if (!group.IsModified)
            _modified.Add(group);
        group.IsModified = true;
    }

    /// <summary>Puts the changed descriptors in the running transaction.</summary>
    public Result Save(RunningTransaction tx)
    {
        foreach (BlockGroup group in _modified)
        {
            if (ReadBlockOf(group.Index).Fails(out MetadataBlock? block, out KernelError error))
                return error;
            tx.Modify(block);
            block.As<GroupDescriptor>()[group.Index % ffs.Geometry.DescriptorsPerBlock] = group.Descriptor;
            group.IsModified = false;
        }

        _modified.Clear();
        return Result.Ok;
    }

    private Result<MetadataBlock> ReadBlockOf(int group)
    {
        Geometry geometry = ffs.Geometry;
        int index = group / geometry.DescriptorsPerBlock;
        int ahead = Math.Min(ReadAhead, geometry.DescriptorBlocks - index) - 1;
        LogicalBlockAddress address = geometry.DescriptorBlock(index);
        bool areAdjacent = geometry.DescriptorBlock(index + ahead) == address + ahead;
        return ffs.Cache.Read(address, BlockKind.Descriptors, areAdjacent ? ahead + 1 : 1);
    }
}
