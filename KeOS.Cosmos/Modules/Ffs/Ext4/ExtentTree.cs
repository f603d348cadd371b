using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Ext4's block map, a B+ tree of extents, and a way from its root to one leaf. The caller holds the metadata lock.
/// <list type="bullet">
/// <item>All leaves lie at one depth, and an entry above them repeats the first block of its child.</item>
/// <item>Every node that is read is checked against its parent, so no damage can make a search go round.</item>
/// <item>The tree is whole after each split, so a change first splits nodes until its leaf has room.</item>
/// </list>
/// </summary>
internal ref partial struct ExtentTree
{
    private readonly FastFileSystem _ffs;
    private readonly ref Inode _inode;
    private Way _way;

    /// <summary>The first block that belongs to a later leaf.</summary>
    private long _leafEnd;

    public ExtentTree(FastFileSystem ffs, ref Inode inode)
    {
        _ffs = ffs;
        _inode = ref inode;
    }

    private readonly ExtentNode Root => ExtentNode.RootIn(ref _inode.Pointers);

    private readonly ExtentNode Leaf => NodeAt(Root.Depth);

    /// <summary>The leaf's last extent that begins at or before the block that was sought, or -1.</summary>
    private readonly int InLeaf => _way[Root.Depth].Slot;

    /// <summary>The blocks from one on, up to a limit, that lie in one extent or in one hole.</summary>
    public Result<BlockRun> Find(FileBlockNumber first, int limit, out bool isUnwritten)
    {
        isUnwritten = false;
        if (Seek(first.Value).Fails(out KernelError error))
            return error;
        Span<ExtentEntry> extents = Leaf.Entries;
        int slot = InLeaf;
        if (slot < 0 || extents[slot].End <= first.Value)
        {
            long end = slot + 1 < extents.Length ? extents[slot + 1].First : _leafEnd;
            return new BlockRun(default, (int)Math.Clamp(end - first.Value, 1, limit));
        }

        isUnwritten = extents[slot].IsUnwritten;
        BlockRun run = extents[slot].Slice(first.Value, Math.Min(extents[slot].End, (long)first.Value + limit)).Run;
        return _ffs.Groups.CheckForFile(run).Fails(out error) ? error : run;
    }

    /// <summary>The last extent, or a hole if there is none. Empty leaves at the end are freed on the way.</summary>
    public Result<ExtentEntry> FindLast(RunningTransaction tx)
    {
        KernelError error;
        while (!Seek(uint.MaxValue).Fails(out error) && Leaf.Count == 0 && Root.Depth > 0)
        {
            if (Prune(tx).Fails(out error))
                return error;
        }

        if (error != KernelError.None)
            return error;
        return Leaf.Count == 0 ? default(ExtentEntry) : Leaf.Entries[^1];
    }

    private readonly ExtentNode NodeAt(int level) => level == 0 ? Root : new ExtentNode(_way[level].Block!.Bytes);

    /// <summary>Finds the way to the leaf that holds a block, or would hold it.</summary>
    private Result Seek(uint block)
    {
        _leafEnd = ExtentNode.EndOfBlocks;
        ExtentNode node = Root;
        int level = 0;
        for (; node.Depth > 0; level++)
        {
            int slot = _way[level].Slot = Math.Max(node.Search(block), 0);
            ExtentEntry pointer = node.Entries[slot];
            if (slot + 1 < node.Count)
                _leafEnd = node.Entries[slot + 1].First;
            if (ReadNode(pointer.Child).Fails(out _way[level + 1].Block, out KernelError error))
                return error;

            ExtentNode child = NodeAt(level + 1);
            if (child.Depth != node.Depth - 1 || !child.LiesWithin(pointer.First, _leafEnd))
                return _ffs.Damaged($"the extent tree of inode {_inode.Number} is out of order");
            node = child;
        }

        _way[level].Slot = node.Search(block);
        return Result.Ok;
    }

    private readonly Result<MetadataBlock> ReadNode(LogicalBlockAddress address)
    {
        if (_ffs.Cache.ReadOfFile(address, BlockKind.ExtentNode).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        if (block.IsValidated)
            return block.ChecksumSeed == _inode.ChecksumSeed ? block : _ffs.Damaged($"{address} has two uses");

        block.ChecksumSeed = _inode.ChecksumSeed;
        if (!new ExtentNode(block.Bytes).IsValid)
            return _ffs.Damaged($"inode {_inode.Number} has invalid extents in {address}");
        block.IsValidated = _ffs.Checksums.IsIntact(block);
        return block.IsValidated ? block : _ffs.WrongChecksum($"{address}, in the extents of inode {_inode.Number},");
    }

    /// <summary>A node on the way, and the entry of it that was taken. The root has no block.</summary>
    private struct Turn
    {
        public MetadataBlock? Block;
        public int Slot;
    }

    [InlineArray(ExtentNode.MaxDepth + 1)]
    private struct Way
    {
        private Turn _first;
    }
}
