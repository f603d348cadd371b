using System.Buffers.Binary;

namespace KeOS.Cosmos.Ffs;

/// <summary>One of JBD2's own blocks: a header, and big-endian fields that depend on its type.</summary>
internal readonly ref struct LogBlock(Span<byte> bytes)
{
    public const uint Magic = 0xC03B3998;
    public const int HeaderSize = 12;

    // Linux puts the time in a commit block.
    public const int CommitTimeOffset = 0x30;

    // A revoke block holds its used length, then addresses.
    public const int RevokeLengthOffset = 12;
    public const int RevokeHeaderSize = 16;

    // The superblock.
    public const int BlockSizeOffset = 0x0C;
    public const int LengthOffset = 0x10;
    public const int FirstOffset = 0x14;
    public const int SequenceOffset = 0x18;
    public const int StartOffset = 0x1C;
    public const int CompatibleOffset = 0x24;
    public const int IncompatibleOffset = 0x28;
    public const int UuidOffset = 0x30;
    public const int UserCountOffset = 0x40;

    public Span<byte> Bytes { get; } = bytes;

    public LogBlockType Type => this[0] == Magic ? (LogBlockType)this[4] : LogBlockType.None;

    public uint Sequence => this[8];

    /// <summary>The word at a byte offset.</summary>
    public uint this[int offset]
    {
        get => BinaryPrimitives.ReadUInt32BigEndian(Bytes[offset..]);
        set => BinaryPrimitives.WriteUInt32BigEndian(Bytes[offset..], value);
    }

    public LogBlock Start(LogBlockType type, uint sequence)
    {
        Bytes.Clear();
        this[0] = Magic;
        this[4] = (uint)type;
        this[8] = sequence;
        return this;
    }
}
