using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The records in one block of a directory. All but <see cref="IsValid"/> take the block to be valid.
/// </summary>
internal readonly ref struct DirectoryBlock(Span<byte> bytes)
{
    /// <summary>Where ".." is in a directory's first block.</summary>
    public const int ParentOffset = 12;

    /// <summary>On ext4 a block of names ends with its checksum, in what looks like an unused record.</summary>
    public const int TailSize = 12;

    private const byte TailCode = 0xDE;

    private readonly Span<byte> _bytes = bytes;

    public int Size => _bytes.Length;

    public bool StartsWithDots => this[0] is { Inode: > 0, Length: ParentOffset, NameLength: 1 }
        && this[ParentOffset] is { Inode: > 0, NameLength: 2 } && IsDots(NameAt(0)) && IsDots(NameAt(ParentOffset));

    /// <summary>On a disk with checksums: whether it belongs to an index, and so has no tail record.</summary>
    public bool IsIndex =>
        this[0].Length == Size || (this[0].Length == ParentOffset && this[ParentOffset].Length == Size - ParentOffset);

    public bool HasTail
    {
        get
        {
            int offset = 0;
            while (offset < Size - TailSize)
                offset += this[offset].Length;
            return IsTail(offset);
        }
    }

    public ref RecordHeader this[int offset]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref MemoryMarshal.Cast<byte, RecordHeader>(_bytes.Slice(offset, RecordHeader.Size))[0];
    }

    public static bool IsDots(ReadOnlySpan<byte> name) => name is [(byte)'.'] or [(byte)'.', (byte)'.'];

    public ReadOnlySpan<byte> NameAt(int offset) => _bytes.Slice(offset + RecordHeader.Size, this[offset].NameLength);

    public bool IsValid(uint inodeCount)
    {
        for (int offset = 0; offset < Size; offset += this[offset].Length)
        {
            if (Size - offset < RecordHeader.Size)
                return false;
            RecordHeader header = this[offset];
            if (header.Length % 4 != 0
                || header.Length < RecordHeader.LengthFor(header.NameLength)
                || header.Length > Size - offset)
                return false;
            if (header.Inode != 0
                && (header.Inode > inodeCount
                || header.NameLength == 0
                || NameAt(offset).ContainsAny((byte)'/', (byte)0)))
                return false;
        }

        return true;
    }

    /// <summary>The offset of a name's record, or -1; and of the record before it, or -1.</summary>
    public int Find(ReadOnlySpan<byte> name, out int previous)
    {
        // Names that differ mostly do so in their last byte, which spares a call for each record.
        byte last = name[^1];
        int before = -1;
        for (int offset = 0; offset < Size;)
        {
            ref RecordHeader header = ref this[offset];
            if (header.NameLength == name.Length && _bytes[offset + RecordHeader.Size + name.Length - 1] == last
                && header.Inode != 0 && NameAt(offset).SequenceEqual(name))
            {
                previous = before;
                return offset;
            }

            before = offset;
            offset += header.Length;
        }

        previous = -1;
        return -1;
    }

    /// <summary>
    /// The offset of a record with room for a name after it, or -1. The last must have <paramref name="leastAtEnd"/>.
    /// </summary>
    public int FindRoom(int nameLength, int leastAtEnd = 0)
    {
        int needed = RecordHeader.LengthFor(nameLength);
        for (int offset = 0; offset < Size;)
        {
            ref RecordHeader header = ref this[offset];
            int spare = header.Length - header.UsedLength;
            int next = offset + header.Length;
            if (spare >= needed && !IsTail(offset) && (spare >= leastAtEnd || (next < Size && !IsTail(next))))
                return offset;
            offset = next;
        }

        return -1;
    }

    /// <summary>Makes the block one unused record, and the tail if it is to have one.</summary>
    public void Clear(bool hasTail)
    {
        _bytes.Clear();
        this[0].Length = (ushort)(Size - (hasTail ? TailSize : 0));
        if (hasTail)
            this[Size - TailSize] = new RecordHeader { Length = TailSize, TypeCode = TailCode };
    }

    /// <summary>Makes it the first block of an empty directory.</summary>
    public void StartDirectory(uint self, uint parent, Geometry geometry, bool hasTail)
    {
        byte type = RecordHeader.CodeOf(NodeType.Directory, geometry);
        Clear(hasTail);
        Insert(Insert(0, "."u8, self, type), ".."u8, parent, type);
    }

    /// <summary>Puts a name in the spare room of a record, and returns the new record's offset.</summary>
    public int Insert(int host, ReadOnlySpan<byte> name, uint inode, byte typeCode)
    {
        int used = this[host].UsedLength;
        int spare = this[host].Length - used;
        this[host].Length = (ushort)used;
        this[host + used] = new RecordHeader
        {
            Inode = inode,
            Length = (ushort)spare,
            NameLength = (byte)name.Length,
            TypeCode = typeCode,
        };
        name.CopyTo(_bytes[(host + used + RecordHeader.Size)..]);
        return host + used;
    }

    public void Remove(int offset, int previous)
    {
        this[offset].Inode = 0;
        if (previous >= 0)
            this[previous].Length += this[offset].Length;
    }

    /// <summary>Adds the names other than "." and "..", each with its offset from a base as its key.</summary>
    public void CopyNames(List<DirectoryName> names, long keyBase = 0)
    {
        for (int offset = 0; offset < Size; offset += this[offset].Length)
        {
            if (this[offset].Inode != 0 && !IsDots(NameAt(offset)))
                names.Add(new DirectoryName(keyBase + offset, NameAt(offset).ToArray(), this[offset]));
        }
    }

    private bool IsTail(int offset) =>
        offset == Size - TailSize && this[offset] is { Inode: 0, NameLength: 0, TypeCode: TailCode };
}
