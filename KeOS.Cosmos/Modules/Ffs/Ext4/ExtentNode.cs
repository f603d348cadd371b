using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// A node of an extent tree: a header, and entries sorted by their first block. The root lies in the inode, in place
/// of the pointers, and each other node in a block. All but <see cref="IsValid"/> take the node to be valid.
/// </summary>
internal readonly ref struct ExtentNode(Span<byte> bytes)
{
    public const int MaxDepth = 5;

    /// <summary>One past the last block that a file can have.</summary>
    public const long EndOfBlocks = uint.MaxValue;

    private const ushort Magic = 0xF30A;
    private const int HeaderSize = 12;

    private readonly Span<ushort> _header = MemoryMarshal.Cast<byte, ushort>(bytes[..HeaderSize]);
    private readonly Span<ExtentEntry> _slots = MemoryMarshal.Cast<byte, ExtentEntry>(bytes[HeaderSize..]);

    public int Count => _header[1];

    public int Capacity => _header[2];

    /// <summary>How many levels lie below it: 0 for a leaf.</summary>
    public int Depth => _header[3];

    public Span<ExtentEntry> Entries => _slots[..Count];

    /// <summary>Where the checksum of a node in a block lies.</summary>
    public int TailOffset => HeaderSize + (Capacity * ExtentEntry.Size);

    /// <summary>Whether the header is sound and the entries are in order. Linux can leave a leaf empty.</summary>
    public bool IsValid
    {
        get
        {
            // e2fsck allows a node to leave two of its slots out.
            if (_header[0] != Magic || Capacity > _slots.Length || Capacity < _slots.Length - 2 || Count > Capacity
                || Depth > MaxDepth || (Depth > 0 && Count == 0))
                return false;
            long end = 0;
            foreach (ExtentEntry entry in Entries)
            {
                if (entry.First < end || !(Depth == 0 ? entry.IsValidExtent : entry.IsValidPointer))
                    return false;
                end = EndOf(entry);
            }

            return end <= EndOfBlocks;
        }
    }

    public static ExtentNode RootIn(ref BlockPointers pointers) =>
        new(MemoryMarshal.AsBytes(new Span<BlockPointers>(ref pointers)));

    public bool LiesWithin(long from, long until) =>
        Count == 0 || (_slots[0].First >= from && EndOf(_slots[Count - 1]) <= until);

    /// <summary>The index of the last entry that begins at or before a block, or -1.</summary>
    public int Search(uint block)
    {
        int low = 0;
        for (int high = Count; low < high;)
        {
            int middle = (low + high) / 2;
            if (_slots[middle].First <= block)
                low = middle + 1;
            else
                high = middle;
        }

        return low - 1;
    }

    /// <summary>Makes it a node that holds just these entries.</summary>
    public void Reset(int depth, scoped ReadOnlySpan<ExtentEntry> entries)
    {
        (_header[0], _header[1], _header[2], _header[3]) = (Magic, 0, (ushort)_slots.Length, (ushort)depth);
        Splice(0, 0, entries);
    }

    /// <summary>Puts entries in the place of so many from an index on. There must be room.</summary>
    public void Splice(int index, int replaced, scoped ReadOnlySpan<ExtentEntry> entries)
    {
        if (replaced != entries.Length)
            _slots[(index + replaced)..Count].CopyTo(_slots[(index + entries.Length)..]);
        entries.CopyTo(_slots[index..]);
        _header[1] = (ushort)(Count - replaced + entries.Length);
    }

    private long EndOf(ExtentEntry entry) => Depth == 0 ? entry.End : entry.First + 1L;
}
