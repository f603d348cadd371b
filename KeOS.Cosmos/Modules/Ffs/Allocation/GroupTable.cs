namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The block groups. Their counts change in memory, and go into their blocks once for each commit. Until
/// <see cref="Load"/>, which comes before any change, it can only tell where a group's inodes are.
/// </summary>
internal sealed partial class GroupTable(FastFileSystem ffs)
{
    private const int ReadAhead = 32;

    private readonly List<BlockGroup> _modified = [];
    private BlockGroup[] _groups = [];
    private BlockSet _systemBlocks = new([]);

    public int Count => _groups.Length;

    public bool IsLoaded => _groups.Length > 0;

    public long FreeBlocks { get; set; }

    public long FreeInodes { get; set; }

    /// <summary>The blocks that no file can have.</summary>
    public long SystemBlockCount => _systemBlocks.Count;

    public BlockGroup this[int index] => _groups[index];

    /// <summary>Reads and checks all the descriptors. No file may have the journal's blocks either.</summary>
    public Result Load(List<BlockRun> journal)
    {
        Geometry geometry = ffs.Geometry;
        var groups = new BlockGroup[geometry.GroupCount];
        List<BlockRun> system = [.. journal];
        (FreeBlocks, FreeInodes) = (0, 0);
        for (int index = 0; index < groups.Length; index++)
        {
            if (ReadDescriptor(index, ReadAhead).Fails(out GroupDescriptor descriptor, out KernelError error))
                return error;
            BlockRun blocks = geometry.BlocksOf(index);
            groups[index] = new BlockGroup(index, blocks, descriptor);
            FreeBlocks += descriptor.FreeBlocks;
            FreeInodes += descriptor.FreeInodes;
            if (geometry.HeaderBlocks(index) is > 0 and int header)
                system.Add(blocks with { Length = header });
            system.Add(new BlockRun(descriptor.BlockBitmap, 1));
            system.Add(new BlockRun(descriptor.InodeBitmap, 1));
            system.Add(new BlockRun(descriptor.InodeArray, geometry.InodeArrayBlocks));
        }

        var systemBlocks = new BlockSet(system);
        if (systemBlocks.HasOverlaps || !system.TrueForAll(IsOnDisk))
            return ffs.Damaged("the journal and the groups' bitmaps and inode arrays overlap or lie outside the disk");
        (_groups, _systemBlocks) = (groups, systemBlocks);
        return Result.Ok;
    }

    public Result<LogicalBlockAddress> InodeArrayOf(int group) =>
        IsLoaded ? _groups[group].Descriptor.InodeArray
        : ReadDescriptor(group, ahead: 1).Fails(out GroupDescriptor descriptor, out KernelError error) ? error
        : descriptor.InodeArray;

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
            if (ReadBlockOf(group.Index, ahead: 1).Fails(out MetadataBlock? block, out KernelError error))
                return error;
            tx.Modify(block);
            SealBitmap(tx, group, group.Descriptor.BlockBitmap);
            SealBitmap(tx, group, group.Descriptor.InodeBitmap);
            group.Descriptor.Write(PlaceOf(group.Index, block));
            ffs.Checksums.SealDescriptor(group.Index, PlaceOf(group.Index, block));
            group.IsModified = false;
        }

        _modified.Clear();
        return Result.Ok;
    }

    private bool IsOnDisk(BlockRun run) =>
        run.Start.Value >= ffs.Geometry.SuperblockAddress.Value && run.End <= ffs.Geometry.BlockCount;

    private Result<GroupDescriptor> ReadDescriptor(int group, int ahead)
    {
        if (ReadBlockOf(group, ahead).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        if (!ffs.Checksums.IsDescriptorIntact(group, PlaceOf(group, block)))
            return ffs.WrongChecksum($"the descriptor of group {group}");

        Geometry geometry = ffs.Geometry;
        var descriptor = GroupDescriptor.Read(PlaceOf(group, block));
        if (!geometry.HasGroupChecksums)
            (descriptor.Flags, descriptor.UnusedInodes) = (GroupFlags.None, 0);
        if (!IsOnDisk(new BlockRun(descriptor.InodeArray, geometry.InodeArrayBlocks)))
            return ffs.Damaged($"the inode array of group {group} lies outside the disk");
        return descriptor.IsWithinLimits
            && descriptor.FreeBlocks <= geometry.BlocksOf(group).Length
            && descriptor.FreeInodes <= geometry.InodesPerGroup
            && descriptor.UnusedInodes <= descriptor.FreeInodes
            ? descriptor
            : ffs.Damaged($"group {group} has impossible counts");
    }

    private Span<byte> PlaceOf(int group, MetadataBlock block) => block.Bytes.Slice(
        group % ffs.Geometry.DescriptorsPerBlock * ffs.Geometry.DescriptorSize, ffs.Geometry.DescriptorSize);

    private Result<MetadataBlock> ReadBlockOf(int group, int ahead)
    {
        Geometry geometry = ffs.Geometry;
        int index = group / geometry.DescriptorsPerBlock;
        int more = Math.Min(ahead, geometry.DescriptorBlocks - index) - 1;
        LogicalBlockAddress address = geometry.DescriptorBlock(index);
        bool areAdjacent = geometry.DescriptorBlock(index + more) == address + more;
        return ffs.Cache.Read(address, BlockKind.Descriptors, areAdjacent ? more + 1 : 1);
    }
}
