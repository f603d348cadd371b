using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// All the extended attributes of one inode: those in its spare end, and those in its one block. A change lays out
/// anew the place that it touches. The set holds for one change, under the metadata lock.
/// </summary>
internal sealed class AttributeSet
{
    private readonly TrackedInode _owner;
    private readonly MetadataBlock _array;
    private readonly int _index;
    private readonly List<StoredAttribute> _inInode = [];
    private readonly List<StoredAttribute> _inBlock = [];
    private MetadataBlock? _block;

    private AttributeSet(TrackedInode owner, MetadataBlock array, int index) =>
        (_owner, _array, _index) = (owner, array, index);

    private FastFileSystem Ffs => _owner.Ffs;

    private AttributeList SpareEnd => AttributeList.InInode(Ffs.Inodes.PlaceIn(_array, _index));

    private int RoomInInode => SpareEnd.Capacity - SizeOf(_inInode);

    private int RoomInBlock => Ffs.Geometry.BlockSize - AttributeList.BlockHeaderSize - sizeof(uint) - SizeOf(_inBlock);

    public static Result<AttributeSet> Read(TrackedInode owner)
    {
        FastFileSystem ffs = owner.Ffs;
        if (ffs.Inodes.Locate(owner.Inode.Number, out int index).Fails(out MetadataBlock? array, out KernelError error))
            return error;
        var set = new AttributeSet(owner, array, index);
        if (owner.Inode.AttributeBlock != default
            && AttributeBlocks.Read(ffs, owner.Inode.AttributeBlock).Fails(out set._block, out error))
            return error;

        // Values that overlap could take more room than there is, once each has its own.
        return set.SpareEnd.TryRead(set._inInode)
            && (set._block is null || AttributeList.InBlock(set._block).TryRead(set._inBlock))
            && set is { RoomInInode: >= 0, RoomInBlock: >= 0 }
            ? set
            : ffs.Damaged($"the extended attributes of inode {owner.Number} are invalid");
    }

    public StoredAttribute? Find(byte nameIndex, byte[] name)
    {
        bool Matches(StoredAttribute other) => other.NameIndex == nameIndex && other.Name.AsSpan().SequenceEqual(name);
        return _inInode.Find(Matches) ?? _inBlock.Find(Matches);
    }

    public List<ExtendedAttributePair> ListVisible()
    {
        List<ExtendedAttributePair> visible = [];
        foreach (StoredAttribute attribute in (List<StoredAttribute>)[.. _inInode, .. _inBlock])
        {
            if (attribute.ToVisible() is { } pair)
                visible.Add(pair);
        }

        return visible;
    }

    /// <summary>Puts one attribute in the place of another. Either may be null. NoSpace changes nothing.</summary>
    public Result Replace(RunningTransaction tx, StoredAttribute? old, StoredAttribute? added)
    {
        bool changesInode = old is not null && _inInode.Remove(old);
        bool changesBlock = old is not null && _inBlock.Remove(old);
        if (added is not null)
        {
            // The inode is read anyway, so it comes first. But what has been in the block stays there if it can.
            bool goesInInode = added.Size <= RoomInInode && !(changesBlock && added.Size <= RoomInBlock);
            if (!goesInInode && added.Size > RoomInBlock)
                return KernelError.NoSpace;
            (goesInInode ? _inInode : _inBlock).Add(added);
            (changesInode, changesBlock) = (changesInode || goesInInode, changesBlock || !goesInInode);
        }

        bool ownsBlock = _block is not null && AttributeBlocks.UsersOf(_block) == 1;
        if (changesBlock && _inBlock.Count > 0 && !ownsBlock && Ffs.Blocks.Usable == 0)
            return KernelError.NoSpace;

        Ffs.Superblock.AllowExtendedAttributes();
        using TrackedInodeWriteGuard guard = _owner.WriteWith(tx);
        Result outcome = changesBlock ? WriteBlock(tx, ref guard.Inode, ownsBlock) : Result.Ok;
        tx.Modify(_array);
        if (changesInode)
            SpareEnd.Write(_inInode);
        guard.Inode.Attributes.Changed = Timestamp.Now;
        guard.Submit();
        return outcome;
    }

    private static int SizeOf(List<StoredAttribute> attributes)
    {
        int size = 0;
        foreach (StoredAttribute attribute in attributes)
            size += attribute.Size;
        return size;
    }

    private Result WriteBlock(RunningTransaction tx, ref Inode inode, bool ownsBlock)
    {
        if (_inBlock.Count == 0)
            return inode.DropAttributeBlock(Ffs, tx);
        if (!ownsBlock && (inode.DropAttributeBlock(Ffs, tx).Fails(out KernelError error)
            || inode.AddBlock(tx, BlockKind.ExtendedAttributes).Fails(out _block, out error)))
            return error;

        inode.AttributeBlock = _block!.Address;
        tx.Modify(_block);
        _inBlock.Sort(StoredAttribute.Compare);
        AttributeList.InBlock(_block).Write(_inBlock);
        return Result.Ok;
    }
}
