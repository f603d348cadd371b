namespace KeOS.Cosmos.Ffs;

/// <summary>The way from the root of a hash index to one leaf.</summary>
internal struct IndexCursor
{
    private const long EndOfHashes = 1L << 32;

    private FfsDirectory _directory;

    public IndexNode Root { get; private set; }

    /// <summary>The node above the leaf, which may be the root.</summary>
    public IndexNode Bottom { get; private set; }

    public int InRoot { get; private set; }

    public int InBottom { get; private set; }

    /// <summary>The lowest hash of the next leaf, with its low bit, or 2^32 after the last.</summary>
    public readonly long NextHash =>
        InBottom + 1 < Bottom.Count ? Bottom.HashAt(InBottom + 1)
        : InRoot + 1 < Root.Count ? Root.HashAt(InRoot + 1)
        : EndOfHashes;

    public readonly bool IsAtEnd => NextHash == EndOfHashes;

    /// <summary>Reads the root. <see cref="Seek"/> comes next.</summary>
    public static Result<IndexCursor> Open(FfsDirectory directory) =>
        ReadNode(directory, default, isRoot: true).Fails(out IndexNode root, out KernelError error)
            ? error
            : new IndexCursor { _directory = directory, Root = root };

    public readonly uint HashOf(ReadOnlySpan<byte> name) => NameHash.Of(name, Root.Version, _directory.Ffs.Superblock);

    /// <summary>Goes to the first leaf that may hold a hash.</summary>
    public Result Seek(uint hash)
    {
        Result outcome = Enter(Root.Search(hash));
        if (outcome.IsOk && Root.HasSecondLevel)
            InBottom = Bottom.Search(hash);
        return outcome;
    }

    /// <summary>Goes to the next leaf, which must exist.</summary>
    public Result Advance()
    {
        if (!Root.HasSecondLevel || InBottom + 1 == Bottom.Count)
            return Enter(InRoot + 1);
        InBottom++;
        return Result.Ok;
    }

    public readonly Result<MetadataBlock> ReadLeaf()
    {
        FileBlockNumber leaf = Bottom.ChildAt(InBottom);
        if (_directory.ReadNames(leaf).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        return block == Root.Block || block == Bottom.Block ? Damaged(_directory) : block;
    }

    private Result Enter(int inRoot)
    {
        (InRoot, InBottom, Bottom) = (inRoot, inRoot, Root);
        if (!Root.HasSecondLevel)
            return Result.Ok;
        if (ReadNode(_directory, Root.ChildAt(inRoot), isRoot: false).Fails(out IndexNode node, out KernelError error))
            return error;
        (InBottom, Bottom) = (0, node);
        return Result.Ok;
    }

    private static Result<IndexNode> ReadNode(FfsDirectory directory, FileBlockNumber number, bool isRoot)
    {
        if (directory.ReadRecords(number).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        var node = new IndexNode(block, isRoot, directory.HasTails);
        return node.IsValid ? node : Damaged(directory);
    }

    private static KernelError Damaged(FfsDirectory directory) =>
        directory.Ffs.Damaged($"the index of directory {directory.Number} is invalid");
}
