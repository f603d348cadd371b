namespace KeOS.Cosmos.Ffs;

/// <summary>Blocks of extended attributes. Linux lets inodes whose attributes are equal share one.</summary>
internal static class AttributeBlocks
{
    public static Result<MetadataBlock> Read(FastFileSystem ffs, LogicalBlockAddress address)
    {
        if (ffs.Groups.CheckForFile(new BlockRun(address, 1)).Fails(out KernelError error)
            || ffs.Cache.Read(address, BlockKind.ExtendedAttributes).Fails(out MetadataBlock? block, out error))
            return error;
        return block.As<uint>()[0] == AttributeList.Magic && UsersOf(block) > 0
            ? block
            : ffs.Damaged($"{address} holds no extended attributes");
    }

    /// <summary>How many inodes point at the block.</summary>
    public static ref uint UsersOf(MetadataBlock block) => ref block.As<uint>()[1];

    /// <summary>Gives an inode's block, or a copy if others use it too. NoSpace changes nothing.</summary>
    public static Result<MetadataBlock> Unshare(RunningTransaction tx, TrackedInode inode, MetadataBlock block)
    {
        if (UsersOf(block) == 1)
            return block;

        FastFileSystem ffs = inode.Ffs;
        var wish = new BlockWish(ffs.Geometry.GroupOfInode(inode.Inode.Number), Next: default, BlocksSoFar: 0);
        if (ffs.Blocks.Allocate(tx, wish, 1).Fails(out BlockRun run, out KernelError error)
            || tx.Create(run.Start, BlockKind.ExtendedAttributes).Fails(out MetadataBlock? copy, out error))
            return error;
        block.Bytes.CopyTo(copy.Bytes);
        UsersOf(copy) = 1;
        tx.Modify(block);
        UsersOf(block)--;

        using TrackedInodeWriteGuard guard = inode.WriteWith(tx);
        guard.Inode.AttributeBlock = copy.Address;
        guard.Submit();
        return copy;
    }
}
