using System.Numerics;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The extended attributes in the spare end of an inode, or in a block: a header, entries from the front up to a zero
/// word, and their values at the back.
/// </summary>
internal readonly ref struct AttributeList
{
    public const uint Magic = 0xEA020000;
    public const int BlockHeaderSize = 32;

    // The words of a block's header.
    public const int UsersWord = 1;
    private const int BlocksWord = 2;
    private const int HashWord = 3;

    private const int NameRotation = 5;
    private const int HashRotation = 16;

    private readonly Span<byte> _bytes;
    private readonly bool _isBlock;

    private AttributeList(Span<byte> bytes, bool isBlock)
    {
        _bytes = bytes;
        _isBlock = isBlock;
    }

    /// <summary>How many bytes its entries and values may take.</summary>
    public int Capacity => Math.Max(_bytes.Length - FirstEntry - sizeof(uint), 0);

    private int FirstEntry => _isBlock ? BlockHeaderSize : sizeof(uint);

    /// <summary>Where the offsets of values count from.</summary>
    private int Origin => _isBlock ? 0 : FirstEntry;

    private Span<uint> Words => MemoryMarshal.Cast<byte, uint>(_bytes);

    public static AttributeList InBlock(MetadataBlock block) => new(block.Bytes, isBlock: true);

    public static AttributeList InInode(Span<byte> inode)
    {
        Span<byte> rest = inode[DiskInode.BaseSize..];
        int taken = rest.IsEmpty ? 0 : MemoryMarshal.Read<ushort>(rest);
        return taken > 0 && taken % sizeof(uint) == 0 && taken < rest.Length ? new(rest[taken..], false) : default;
    }

    /// <summary>Adds copies of the attributes to a list. False if an entry or a value does not lie inside.</summary>
    public bool TryRead(List<StoredAttribute> attributes)
    {
        if (_bytes.IsEmpty || Words[0] != Magic)
            return true;
        int end = FirstEntry;
        for (; end < _bytes.Length && Words[end / sizeof(uint)] != 0; end = After(end))
        {
            if (end + AttributeEntry.Size > _bytes.Length || After(end) > _bytes.Length)
                return false;
        }

        for (int at = FirstEntry; at < end; at = After(at))
        {
            AttributeEntry entry = EntryAt(at);
            int start = entry.ValueLength == 0 ? end : Origin + entry.ValueOffset;
            if (entry.ValueInode != 0 || start < end || start + (long)entry.ValueLength > _bytes.Length)
                return false;
            attributes.Add(new StoredAttribute(
                entry.NameIndex,
                _bytes.Slice(at + AttributeEntry.Size, entry.NameLength).ToArray(),
                _bytes.Slice(start, (int)entry.ValueLength).ToArray()));
        }

        return true;
    }

    /// <summary>Lays out attributes that fit, for one inode alone.</summary>
    public void Write(List<StoredAttribute> attributes)
    {
        _bytes.Clear();
        if (attributes.Count == 0)
            return;

        (int at, int valueStart, uint blockHash, bool allHaveHashes) = (FirstEntry, _bytes.Length, 0, true);
        foreach (StoredAttribute attribute in attributes)
        {
            int padded = AttributeEntry.Padded(attribute.Value.Length);
            valueStart -= padded;
            attribute.Value.CopyTo(_bytes[valueStart..]);
            attribute.Name.CopyTo(_bytes[(at + AttributeEntry.Size)..]);
            uint hash = HashOf(attribute.Name, _bytes.Slice(valueStart, padded));
            EntryAt(at) = new AttributeEntry
            {
                NameLength = (byte)attribute.Name.Length,
                NameIndex = attribute.NameIndex,
                ValueOffset = (ushort)(padded == 0 ? 0 : valueStart - Origin),
                ValueLength = (uint)attribute.Value.Length,
                Hash = hash,
            };
            (at, blockHash, allHaveHashes) = (After(at), Mix(blockHash, hash), allHaveHashes && hash != 0);
        }

        // Linux finds blocks to share by their hash. One entry without a hash leaves the block without one.
        Words[0] = Magic;
        if (_isBlock)
            (Words[UsersWord], Words[BlocksWord], Words[HashWord]) = (1, 1, allHaveHashes ? blockHash : 0);
    }

    private static uint Mix(uint hash, uint word) => BitOperations.RotateLeft(hash, HashRotation) ^ word;

    private static uint HashOf(ReadOnlySpan<byte> name, ReadOnlySpan<byte> paddedValue)
    {
        uint hash = 0;
        foreach (byte next in name)
            hash = BitOperations.RotateLeft(hash, NameRotation) ^ next;
        foreach (uint word in MemoryMarshal.Cast<byte, uint>(paddedValue))
            hash = Mix(hash, word);
        return hash;
    }

    private ref AttributeEntry EntryAt(int at) => ref MemoryMarshal.AsRef<AttributeEntry>(_bytes[at..]);

    private int After(int at) => at + AttributeEntry.Size + AttributeEntry.Padded(EntryAt(at).NameLength);
}
