namespace KeOS.Cosmos.Ffs;

/// <summary>Blocks of extended attributes. Linux lets inodes whose attributes are equal share one.</summary>
internal static class AttributeBlocks
{
    public static Result<MetadataBlock> Read(FastFileSystem ffs, LogicalBlockAddress address)
    {
        if (ffs.Cache.ReadOfFile(address, BlockKind.ExtendedAttributes)
            .Fails(out MetadataBlock? block, out KernelError error))
            return error;
        if (block.As<uint>()[0] != AttributeList.Magic || UsersOf(block) == 0)
            return ffs.Damaged($"{address} holds no extended attributes");
        block.IsValidated = block.IsValidated || ffs.Checksums.IsIntact(block);
        return block.IsValidated ? block : ffs.WrongChecksum($"{address}, of extended attributes,");
    }

    /// <summary>How many inodes point at the block.</summary>
    public static ref uint UsersOf(MetadataBlock block) => ref block.As<uint>()[AttributeList.UsersWord];
}
