using System.Numerics;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The extended attributes in the spare end of an inode, or in a block: entries from the front up to a zero word, and
/// their values at the back. An entry is known by its offset.
/// </summary>
internal readonly ref struct AttributeList
{
    public const uint Magic = 0xEA020000;

    private const int BlockHeaderSize = 32;
    private const int BlockHashOffset = 12;
    private const int HashRotation = 16;

    /// <summary>Starts where the offsets of values count from.</summary>
    private readonly Span<byte> _bytes;
    private readonly int _first;

    private AttributeList(Span<byte> bytes, int first)
    {
        _bytes = bytes;
        _first = first;
    }

    public static AttributeList InBlock(MetadataBlock block) => new(block.Bytes, BlockHeaderSize);

    public static AttributeList InInode(Span<byte> inode)
    {
        if (inode.Length == DiskInode.BaseSize)
            return default;
        int start = DiskInode.BaseSize + MemoryMarshal.Read<ushort>(inode[DiskInode.BaseSize..]);
        return start + sizeof(uint) <= inode.Length && MemoryMarshal.Read<uint>(inode[start..]) == Magic
            ? new AttributeList(inode[(start + sizeof(uint))..], 0)
            : default;
    }

    /// <summary>Whether every entry and value lies inside. The other members rely on that.</summary>
    public bool IsValid()
    {
        int at = _first;
        while (HasEntryAt(at))
        {
            if (at + AttributeEntry.Size > _bytes.Length)
                return false;
            at = After(at);
        }

        for (int entry = _first; entry < at; entry = After(entry))
        {
            AttributeEntry found = EntryAt(entry);
            if (found.ValueLength > 0
                && (found.ValueOffset < at || found.ValueOffset + (long)found.ValueLength > _bytes.Length))
                return false;
        }

        return at <= _bytes.Length;
    }

    /// <summary>Finds the attribute whose whole name an index stands for.</summary>
    public int? Find(byte nameIndex)
    {
        for (int at = _first; HasEntryAt(at); at = After(at))
        {
            if (EntryAt(at).NameIndex == nameIndex && EntryAt(at).NameLength == 0)
                return at;
        }

        return null;
    }

    public Span<byte> ValueOf(int entry) => EntryAt(entry) is { ValueLength: > 0 } found
        ? _bytes.Slice(found.ValueOffset, (int)found.ValueLength)
        : default;

    /// <summary>Overwrites what <see cref="Find"/> found with as many bytes, which must be whole words.</summary>
    public void Replace(int entry, ReadOnlySpan<byte> value)
    {
        value.CopyTo(ValueOf(entry));
        uint hash = 0;
        foreach (uint word in MemoryMarshal.Cast<byte, uint>(value))
            hash = Mix(hash, word);
        EntryAt(entry).Hash = hash;
        if (_first == BlockHeaderSize)
            MemoryMarshal.Write(_bytes[BlockHashOffset..], HashOfEntries());
    }

    private static uint Mix(uint hash, uint word) => BitOperations.RotateLeft(hash, HashRotation) ^ word;

    // Linux finds blocks to share by this hash. One entry without a hash leaves the block without one.
    private uint HashOfEntries()
    {
        uint hash = 0;
        for (int at = _first; HasEntryAt(at); at = After(at))
        {
            if (EntryAt(at).Hash == 0)
                return 0;
            hash = Mix(hash, EntryAt(at).Hash);
        }

        return hash;
    }

    private bool HasEntryAt(int at) =>
        at + sizeof(uint) <= _bytes.Length && MemoryMarshal.Read<uint>(_bytes[at..]) != 0;

    private ref AttributeEntry EntryAt(int at) => ref MemoryMarshal.AsRef<AttributeEntry>(_bytes[at..]);

    private int After(int at) => at + AttributeEntry.Size + ((EntryAt(at).NameLength + 3) & ~3);
}
