namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Finding and making room in a directory with a hash index: a root, at most one more level of index blocks, and
/// leaves of ordinary records. It only grows, in steps that each leave it whole.
/// </summary>
internal static class HashedDirectory
{
    // A new level, a split of an index block, and two of a leaf of long names.
    private const int MostSteps = 8;

    public static Result<DirectorySlot> Find(FfsDirectory directory, ReadOnlySpan<byte> name)
    {
        if (IndexCursor.Open(directory).Fails(out IndexCursor cursor, out KernelError error))
            return error;
        uint hash = cursor.HashOf(name);
        for (Result moved = cursor.Seek(hash); ; moved = cursor.Advance())
        {
            if (moved.Fails(out error) || cursor.ReadLeaf().Fails(out MetadataBlock? leaf, out error))
                return error;
            if (new DirectoryBlock(leaf.Bytes).Find(name, out int previous) is >= 0 and int offset)
                return new DirectorySlot(leaf, offset, previous);
            if (cursor.NextHash != (hash | 1))
                return KernelError.NoSuchEntry;
        }
    }

    /// <summary>Gives a record with room for the name after it, splitting blocks as needed.</summary>
    public static Result<DirectorySlot> MakeRoom(RunningTransaction tx, FfsDirectory directory, ReadOnlySpan<byte> name)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            if (IndexCursor.Open(directory).Fails(out IndexCursor cursor, out KernelError error)
                || cursor.Seek(cursor.HashOf(name)).Fails(out error)
                || cursor.ReadLeaf().Fails(out MetadataBlock? leaf, out error))
                return error;
            if (new DirectoryBlock(leaf.Bytes).FindRoom(name.Length) is >= 0 and int offset)
                return new DirectorySlot(leaf, offset);
            if ((cursor.Bottom.IsFull
                ? SplitIndex(tx, directory, cursor)
                : SplitLeaf(tx, directory, cursor, leaf)).Fails(out error))
                return error;
        }

        return directory.Ffs.Damaged($"the index of directory {directory.Number} is out of order");
    }

    /// <summary>
    /// Gives a linear directory an index, given all its names and enough blocks for a root and leaves.
    /// </summary>
    public static Result Build(RunningTransaction tx, FfsDirectory directory, List<DirectoryName> names)
    {
        FastFileSystem ffs = directory.Ffs;
        if (directory.ReadRecords(default).Fails(out MetadataBlock? first, out KernelError error))
            return error;
        tx.Modify(first);
        var records = new DirectoryBlock(first.Bytes);
        uint parent = records[DirectoryBlock.ParentOffset].Inode;
        records.StartDirectory(directory.Inode.Number, parent, ffs.Geometry, hasTail: false);
        var root = new IndexNode(first, isRoot: true, directory.HasTails);
        root.StartRoot(
            ffs.Superblock.DefaultHash <= HashVersion.Tea ? ffs.Superblock.DefaultHash : HashVersion.HalfMd4,
            new FileBlockNumber(1));

        SortByHash(names, root.Version, ffs);
        int leaves = directory.BlockCount - 1;
        for (int leaf = 0, next = 0; leaf < leaves; leaf++)
        {
            var number = new FileBlockNumber((uint)leaf + 1);
            if (directory.ReadRecords(number).Fails(out MetadataBlock? block, out error))
                return error;
            if (leaf > 0)
                root.Insert(leaf, BoundaryAt(names, next), number);
            next = FillLeaf(tx, block, names, next, leaves - leaf);
        }

        return Result.Ok;
    }

    private static Result SplitLeaf(
        RunningTransaction tx, FfsDirectory directory, in IndexCursor cursor, MetadataBlock leaf)
    {
        List<DirectoryName> names = [];
        new DirectoryBlock(leaf.Bytes).CopyNames(names);
        if (names.Count < 2)
            return directory.Ffs.Damaged($"a block of directory {directory.Number} is full of nothing");
        if (directory.AppendRecords(tx, out FileBlockNumber number)
            .Fails(out MetadataBlock? sibling, out KernelError error))
            return error;

        SortByHash(names, cursor.Root.Version, directory.Ffs);
        int middle = FillLeaf(tx, leaf, names, 0, leavesLeft: 2);
        FillLeaf(tx, sibling, names, middle, leavesLeft: 1);
        tx.Modify(cursor.Bottom.Block);
        cursor.Bottom.Insert(cursor.InBottom + 1, BoundaryAt(names, middle), number);
        return Result.Ok;
    }

    private static Result SplitIndex(RunningTransaction tx, FfsDirectory directory, in IndexCursor cursor)
    {
        IndexNode root = cursor.Root;
        if (root.HasSecondLevel && root.IsFull)
            return KernelError.NoSpace;
        if (directory.AppendRecords(tx, out FileBlockNumber number)
            .Fails(out MetadataBlock? block, out KernelError error))
            return error;

        tx.Modify(root.Block);
        tx.Modify(cursor.Bottom.Block);
        new DirectoryBlock(block.Bytes).Clear(hasTail: false);
        var added = new IndexNode(block, isRoot: false, directory.HasTails);
        if (root.HasSecondLevel)
        {
            int middle = cursor.Bottom.Count / 2;
            root.Insert(cursor.InRoot + 1, cursor.Bottom.HashAt(middle), number);
            cursor.Bottom.MoveTail(middle, added);
        }
        else
        {
            root.MoveTail(0, added);
            root.Reset(number);
            root.HasSecondLevel = true;
        }

        return Result.Ok;
    }

    private static void SortByHash(List<DirectoryName> names, HashVersion version, FastFileSystem ffs)
    {
        foreach (DirectoryName name in names)
            name.Key = NameHash.Of(name.Name, version, ffs.Superblock);
        DirectoryName.Sort(names);
    }

    private static uint BoundaryAt(List<DirectoryName> names, int index) =>
        (uint)names[index].Key | (names[index - 1].Key == names[index].Key ? 1u : 0);

    /// <summary>
    /// Rewrites a leaf with its share of the names from an index on, and returns where the next leaf's begin.
    /// </summary>
    private static int FillLeaf(
        RunningTransaction tx, MetadataBlock leaf, List<DirectoryName> names, int next, int leavesLeft)
    {
        int share = 0;
        for (int i = next; i < names.Count; i++)
            share += names[i].Header.UsedLength;
        share = (share + leavesLeft - 1) / leavesLeft;

        tx.Modify(leaf);
        var records = new DirectoryBlock(leaf.Bytes);
        records.Clear(tx.FileSystem.Geometry.HasChecksums);
        for (int last = 0; share > 0 && names.Count - next >= leavesLeft; next++)
        {
            last = records.Insert(last, names[next].Name, names[next].Header.Inode, names[next].Header.TypeCode);
            share -= names[next].Header.UsedLength;
        }

        return next;
    }
}
