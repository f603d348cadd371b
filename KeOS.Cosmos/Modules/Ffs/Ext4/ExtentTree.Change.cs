namespace KeOS.Cosmos.Ffs;

// Changing the tree. The caller holds the inode's guard, which saves the root.
internal ref partial struct ExtentTree
{
    /// <summary>The most blocks that the tree itself can need for the changes to one page.</summary>
    public const int MostNewNodes = 2 * (ExtentNode.MaxDepth + 1);

    /// <summary>
    /// Maps a range that lies in one extent or in one hole anew: as written, as unwritten, or as a hole. The blocks
    /// that it gains or loses are the caller's business.
    /// </summary>
    public Result Assign(RunningTransaction tx, ExtentEntry wanted)
    {
        // The extent before, what is left of this one on either side of the new one, and the extent after.
        Span<ExtentEntry> pieces = stackalloc ExtentEntry[5];
        KernelError error;
        while (!Seek(wanted.First).Fails(out error))
        {
            ExtentNode leaf = Leaf;
            int from = Math.Max(InLeaf - 1, 0);
            int replaced = Math.Min(InLeaf + 2, leaf.Count) - from;
            int count = Overlay(leaf.Entries.Slice(from, replaced), wanted, pieces);
            if (leaf.Count - replaced + count <= leaf.Capacity)
            {
                Modify(tx, Root.Depth).Splice(from, replaced, pieces[..count]);
                _inode.MapChanges++;
                return Prune(tx).Fails(out error) || count >= replaced ? error : Flatten(tx);
            }

            // A node can be split only if its parent has room for one more child.
            int level = Root.Depth;
            while (level > 0 && NodeAt(level - 1).Count == NodeAt(level - 1).Capacity)
                level--;
            if ((level == 0 ? Deepen(tx) : Split(tx, level)).Fails(out error))
                break;
        }

        return error;
    }

    /// <summary>Lays an extent over others, joins what can be joined, and returns how many pieces there are.</summary>
    private static int Overlay(ReadOnlySpan<ExtentEntry> extents, ExtentEntry wanted, Span<ExtentEntry> pieces)
    {
        int count = 0;
        foreach (ExtentEntry extent in extents)
        {
            if (extent.First < wanted.First)
                Append(pieces, ref count, extent.Slice(extent.First, Math.Min(extent.End, wanted.First)));
        }

        if (!wanted.Run.IsHole)
            Append(pieces, ref count, wanted);
        foreach (ExtentEntry extent in extents)
        {
            if (extent.End > wanted.End)
                Append(pieces, ref count, extent.Slice(Math.Max(extent.First, wanted.End), extent.End));
        }

        return count;
    }

    private static void Append(Span<ExtentEntry> pieces, ref int count, ExtentEntry next)
    {
        if (count == 0 || !pieces[count - 1].TryAbsorb(next))
            pieces[count++] = next;
    }

    private readonly ExtentNode Modify(RunningTransaction tx, int level)
    {
        if (level > 0)
            tx.Modify(_way[level].Block!);
        return NodeAt(level);
    }

    /// <summary>Moves the root's entries to a new node below it.</summary>
    private readonly Result Deepen(RunningTransaction tx)
    {
        if (Root.Depth == ExtentNode.MaxDepth)
            return _ffs.Damaged($"the extent tree of inode {_inode.Number} is too deep");
        if (AddNode(tx, Root.Depth, Root.Entries).Fails(out ExtentEntry pointer, out KernelError error))
            return error;
        Root.Reset(Root.Depth + 1, [pointer]);
        return Result.Ok;
    }

    /// <summary>Moves the later entries of a node to a new one beside it.</summary>
    private readonly Result Split(RunningTransaction tx, int level)
    {
        // A file that grows at its end leaves full nodes behind it.
        ExtentNode node = NodeAt(level);
        bool isAtEnd = _leafEnd == ExtentNode.EndOfBlocks && _way[level].Slot == node.Count - 1;
        int kept = isAtEnd ? node.Count - 1 : node.Count / 2;
        if (AddNode(tx, node.Depth, node.Entries[kept..]).Fails(out ExtentEntry pointer, out KernelError error))
            return error;
        Modify(tx, level).Splice(kept, node.Count - kept, []);
        Modify(tx, level - 1).Splice(_way[level - 1].Slot + 1, 0, [pointer]);
        return Result.Ok;
    }

    /// <summary>Frees the nodes on the way that are empty, and tells the others' parents where they begin.</summary>
    private readonly Result Prune(RunningTransaction tx)
    {
        for (int level = Root.Depth; level > 0; level--)
        {
            int slot = _way[level - 1].Slot;
            if (NodeAt(level).Count == 0)
            {
                Modify(tx, level - 1).Splice(slot, 1, []);
                if (FreeNode(tx, level).Fails(out KernelError error))
                    return error;
            }
            else if (NodeAt(level - 1).Entries[slot].First != NodeAt(level).Entries[0].First)
            {
                Modify(tx, level - 1).Entries[slot].First = NodeAt(level).Entries[0].First;
            }
        }

        if (Root.Count == 0)
            Root.Reset(0, []);
        return Result.Ok;
    }

    /// <summary>Moves the entries of the root's only child into the root, if they fit.</summary>
    private Result Flatten(RunningTransaction tx)
    {
        KernelError error = KernelError.None;
        while (Root is { Depth: > 0, Count: 1 } && !Seek(0).Fails(out error) && NodeAt(1).Count <= Root.Capacity)
        {
            Root.Reset(Root.Depth - 1, NodeAt(1).Entries);
            if (FreeNode(tx, level: 1).Fails(out error))
                break;
        }

        return error;
    }

    /// <summary>Makes a node in a new block, and gives the entry for its parent.</summary>
    private readonly Result<ExtentEntry> AddNode(
        RunningTransaction tx, int depth, scoped ReadOnlySpan<ExtentEntry> entries)
    {
        if (_inode.AddBlock(tx, BlockKind.ExtentNode).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        new ExtentNode(block.Bytes).Reset(depth, entries);
        return new ExtentEntry { First = entries[0].First, Child = block.Address };
    }

    private readonly Result FreeNode(RunningTransaction tx, int level) =>
        _inode.FreeRun(tx, new BlockRun(_way[level].Block!.Address, 1), BlockKind.ExtentNode);
}
