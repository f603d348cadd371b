namespace KeOS.Cosmos.Ffs;

/// <summary>The way from an inode to the pointer for one block of its file.</summary>
internal readonly struct BlockPath
{
    private readonly uint _withinTree;
    private readonly int _shift;

    public BlockPath(Geometry geometry, FileBlockNumber block)
    {
        _shift = geometry.PointerShift;
        _withinTree = block.Value;
        if (block.Value < BlockPointers.Direct)
            return;
        _withinTree -= BlockPointers.Direct;
        for (Depth = 1; Depth < BlockPointers.MaxDepth && _withinTree >> (Depth * _shift) != 0; Depth++)
            _withinTree -= 1u << (Depth * _shift);
    }

    /// <summary>How many indirect blocks lie on the way.</summary>
    public int Depth { get; }

    public int SlotInInode => Depth == 0 ? (int)_withinTree : BlockPointers.Direct + Depth - 1;

    /// <summary>How many blocks, from this one on, have their pointers in the same table.</summary>
    public int LeftInTable => Depth == 0 ? BlockPointers.Direct - SlotInInode : (1 << _shift) - SlotAt(1);

    /// <summary>The kind of the indirect block that is so many steps above the data.</summary>
    public static BlockKind KindAt(int height) => BlockKind.SingleIndirect + (byte)(height - 1);

    public int SlotAt(int height) => (int)(_withinTree >> ((height - 1) * _shift)) & ((1 << _shift) - 1);
}
