using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>
/// The record at the start of some bytes (ECMA-119, section 9.1). Each number is there twice, little-endian first.
/// </summary>
internal readonly ref struct DirectoryRecord(ReadOnlySpan<byte> bytes)
{
    private const int AttributeBlocksOffset = 1, BlockOffset = 2, SizeOffset = 10, TimeOffset = 18, FlagsOffset = 25;
    private const int InterleaveOffset = 26, NameLengthOffset = 32, NameOffset = 33;

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    /// <summary>0 where the rest of a sector is unused.</summary>
    public int Length => _bytes[0];

    /// <summary>Whether it has all its parts. Ask before reading its name.</summary>
    public bool IsWhole => Length > NameOffset && Length <= _bytes.Length
        && _bytes[NameLengthOffset] > 0 && NameOffset + _bytes[NameLengthOffset] <= Length;

    public long Size => BinaryPrimitives.ReadUInt32LittleEndian(_bytes[SizeOffset..]);

    public Timestamp Recorded => IsoTime.FromShort(_bytes[TimeOffset..]);

    public bool IsDirectory => (_bytes[FlagsOffset] & 0x02) != 0;

    /// <summary>Whether it is a companion of the file of the same name, such as a Macintosh's resource fork.</summary>
    public bool IsAssociated => (_bytes[FlagsOffset] & 0x04) != 0;

    /// <summary>Whether the next record holds more of the same file, as it must past 4 GiB.</summary>
    public bool Continues => (_bytes[FlagsOffset] & 0x80) != 0;

    public bool IsInterleaved => _bytes[InterleaveOffset] != 0;

    public ReadOnlySpan<byte> Name => _bytes.Slice(NameOffset, _bytes[NameLengthOffset]);

    /// <summary>Whether it stands for "." or "..".</summary>
    public bool IsDots => Name is [0 or 1];

    /// <summary>What follows the name, from an even offset on.</summary>
    public ReadOnlySpan<byte> SystemUse => _bytes[Math.Min((NameOffset + Name.Length + 1) & ~1, Length)..Length];

    /// <summary>Where the contents are, in bytes.</summary>
    public long Start(int blockSize) =>
        ((long)BinaryPrimitives.ReadUInt32LittleEndian(_bytes[BlockOffset..]) + _bytes[AttributeBlocksOffset])
        * blockSize;
}
