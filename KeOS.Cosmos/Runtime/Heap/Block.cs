namespace KeOS.Cosmos.Runtime;

/// <summary>What is known of 16 KiB of the heap.</summary>
internal struct Block
{
    public const int Size = 16 * 1024;

    /// <summary>The collector reads blocks without a lock, so this is written last and read first.</summary>
    public volatile BlockUse Use;

    public byte SizeClass;
    public bool IsMapped;

    /// <summary>Whether the block is on the list of <see cref="GreyObjects"/>.</summary>
    public bool HasGrey;

    /// <summary>How many objects that start here the present collection has marked.</summary>
    public ushort MarkedCount;

    /// <summary>How many cells the last sweep left free.</summary>
    public ushort FreeCount;

    /// <summary>
    /// Cells: the next block with room, plus one. A large object: its block count. Its tail: its first block.
    /// </summary>
    public int Link;

    /// <summary>The next block with grey objects, plus one.</summary>
    public int NextGrey;

    /// <summary>
    /// The last epoch in which an allocator had the block. What it made there is alive, but uncounted.
    /// </summary>
    public uint TakenIn;

    /// <summary>How far the marker has come through the large array that starts here.</summary>
    public uint ScannedElements;

    public readonly uint CellSize => Use == BlockUse.Cells ? SizeClasses.SizeOf(SizeClass) : Size;
}
