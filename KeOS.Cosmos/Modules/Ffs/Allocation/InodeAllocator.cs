namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Hands out inode numbers as the Berkeley Fast File System does: a file goes in its directory's group, and the
/// directories at the top are spread over the groups, so that each tree has room to stay together.
/// </summary>
internal sealed class InodeAllocator(FastFileSystem ffs)
{
    /// <summary>Also tells whether the inode's place has never been used, and so may hold anything.</summary>
    public Result<uint> Allocate(RunningTransaction tx, uint parent, bool isDirectory, out bool isFresh)
    {
        isFresh = false;
        int home = ffs.Geometry.GroupOfInode(parent);
        BlockGroup? group = (isDirectory ? GroupForDirectory(home, spread: parent == Geometry.RootInode) : null)
            ?? FirstFrom(home, leastInodes: 1, leastBlocks: 0);
        if (group is null)
            return KernelError.NoSpace;
        if (ReadBitmap(tx, group).Fails(out MetadataBlock? block, out KernelError error))
            return error;

        int perGroup = ffs.Geometry.InodesPerGroup;
        var bitmap = new Bitmap(block.As<ulong>(), perGroup);
        int index = bitmap.NextClear(group.InodeSearchStart);
        uint number = ((uint)group.Index * (uint)perGroup) + (uint)index + 1;
        if (index == perGroup || number < ffs.Geometry.FirstInode || ffs.Inodes.IsInMemory(number))
            return ffs.Damaged($"the inode bitmap of group {group.Index} is wrong");

        tx.Modify(block);
        bitmap.Flip(index, 1);
        group.InodeSearchStart = index + 1;
        Count(group, freed: -1, isDirectory);
        isFresh = index >= perGroup - group.Descriptor.UnusedInodes;
        return isFresh && TakeUnused(tx, group, index).Fails(out error) ? error : number;
    }

    public Result Free(RunningTransaction tx, uint number, bool isDirectory)
    {
        BlockGroup group = ffs.Groups[ffs.Geometry.GroupOfInode(number)];
        if (ReadBitmap(tx, group).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        var bitmap = new Bitmap(block.As<ulong>(), ffs.Geometry.InodesPerGroup);
        int index = ffs.Geometry.IndexOfInode(number);
        if (!bitmap.AreAllSet(index, 1) || group.Descriptor.FreeInodes == ffs.Geometry.InodesPerGroup)
            return ffs.Damaged($"inode {number} is in use and also free");

        tx.Modify(block);
        bitmap.Flip(index, 1);
        group.InodeSearchStart = Math.Min(group.InodeSearchStart, index);
        Count(group, freed: 1, isDirectory);
        return Result.Ok;
    }

    private BlockGroup? GroupForDirectory(int home, bool spread)
    {
        long averageInodes = Math.Max(ffs.Groups.FreeInodes / ffs.Groups.Count, 1);
        long averageBlocks = ffs.Groups.FreeBlocks / ffs.Groups.Count;
        if (!spread)
            return FirstFrom(home, (averageInodes + 1) / 2, averageBlocks / 2);

        BlockGroup? best = null;
        for (int index = 0; index < ffs.Groups.Count && best is not { Descriptor.Directories: 0 }; index++)
        {
            BlockGroup group = ffs.Groups[index];
            if (HasRoom(group, averageInodes, averageBlocks)
                && (best is null || group.Descriptor.Directories < best.Descriptor.Directories))
                best = group;
        }

        return best;
    }

    private BlockGroup? FirstFrom(int home, long leastInodes, long leastBlocks)
    {
        for (int step = 0; step < ffs.Groups.Count; step++)
        {
            BlockGroup group = ffs.Groups[(home + step) % ffs.Groups.Count];
            if (HasRoom(group, leastInodes, leastBlocks))
                return group;
        }

        return null;
    }

    private static bool HasRoom(BlockGroup group, long inodes, long blocks) =>
        group.Descriptor.FreeInodes >= inodes && group.Descriptor.FreeBlocks >= blocks;

    private Result<MetadataBlock> ReadBitmap(RunningTransaction tx, BlockGroup group) =>
        ffs.Groups.ReadBitmap(tx, group, BlockKind.InodeBitmap);

    /// <summary>
    /// Takes an inode from the end of the array that mkfs.ext4 has not cleared. A block of that need not be read.
    /// </summary>
    private Result TakeUnused(RunningTransaction tx, BlockGroup group, int index)
    {
        group.Descriptor.UnusedInodes = (ushort)(ffs.Geometry.InodesPerGroup - index - 1);
        (int block, int inBlock) = Math.DivRem(index, ffs.Geometry.BlockSize / ffs.Geometry.InodeSize);
        if (inBlock > 0)
            return Result.Ok;
        if (ffs.Cache.Initialise(group.Descriptor.InodeArray + block, BlockKind.InodeArray)
            .Fails(out MetadataBlock? cleared, out KernelError error))
            return error;
        tx.Modify(cleared);
        return Result.Ok;
    }

    private void Count(BlockGroup group, int freed, bool isDirectory)
    {
        ffs.Groups.Modify(group);
        group.Descriptor.FreeInodes = (ushort)(group.Descriptor.FreeInodes + freed);
        if (isDirectory)
            group.Descriptor.Directories = (ushort)Math.Max(group.Descriptor.Directories - freed, 0);
        ffs.Groups.FreeInodes += freed;
    }
}
