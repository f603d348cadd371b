namespace KeOS.Cosmos.Runtime;

/// <summary>What is known of 16 KiB of the heap.</summary>
internal struct Block
{
    public const int Size = 16 * 1024;

    public BlockUse Use;
    public byte SizeClass;

    /// <summary>How many objects that start here the last collection found alive.</summary>
    public ushort LiveCount;

    /// <summary>
    /// Cells: the next block with room, plus one. A large object: its block count. Its tail: its first block.
    /// </summary>
    public int Link;
}
