using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>One of a directory's records of 32 bytes, read as a file's short entry (section 6).</summary>
internal readonly ref struct Slot(Span<byte> bytes)
{
    public const int Size = 32;
    public const int NameLength = 11;

    /// <summary>As a first byte: this slot is free, or this and all after it.</summary>
    public const byte Erased = 0xE5, End = 0;

    public const byte ReadOnly = 0x01, Label = 0x08, Directory = 0x10, Archive = 0x20, LongNamePart = 0x0F;

    private const int AttributesOffset = 11, CaseOffset = 12, CreatedOffset = 14, AccessDateOffset = 18;
    private const int HighClusterOffset = 20, ModifiedOffset = 22, LowClusterOffset = 26, LengthOffset = 28;
    private const int FirstYear = 1980;
    private const long Earliest = 315_532_800, Latest = 4_354_819_198;

    public Span<byte> Bytes { get; } = bytes[..Size];

    /// <summary>Eight bytes and three, each padded with spaces.</summary>
    public Span<byte> Name => Bytes[..NameLength];

    public ref byte Attributes => ref Bytes[AttributesOffset];

    /// <summary>Which parts of the name are shown in small letters.</summary>
    public ref byte Case => ref Bytes[CaseOffset];

    public bool IsLongNamePart => (Attributes & 0x3F) == LongNamePart;

    public bool IsDirectory => (Attributes & Directory) != 0;

    public long Length => BinaryPrimitives.ReadUInt32LittleEndian(Bytes[LengthOffset..]);

    /// <summary>FAT keeps local time without saying which. It is taken for UTC.</summary>
    public Timestamp Modified
    {
        get
        {
            (int time, int date) = (Half(ModifiedOffset), Half(ModifiedOffset + 2));
            var month = new DateTime(FirstYear + (date >> 9), Math.Clamp((date >> 5) & 0xF, 1, 12), 1);
            long days = (month - DateTime.UnixEpoch).Days + Math.Max(date & 0x1F, 1) - 1;
            long minutes = (((days * 24) + (time >> 11)) * 60) + ((time >> 5) & 0x3F);
            return new Timestamp((minutes * 60) + (2 * (time & 0x1F)), 0);
        }
    }

    /// <summary>Before FAT32, the upper half of the number is something else.</summary>
    public int FirstCluster(BootSector boot) =>
        Half(LowClusterOffset) | (boot.Bits == 32 ? Half(HighClusterOffset) << 16 : 0);

    /// <summary>Makes it a new entry, as yet without a name.</summary>
    public void Begin(byte attributes, int firstCluster, Timestamp now)
    {
        Attributes = attributes;
        SetContents(firstCluster, length: 0, now);
        Bytes.Slice(ModifiedOffset, sizeof(uint)).CopyTo(Bytes[CreatedOffset..]);
    }

    public void SetContents(int firstCluster, long length, Timestamp modified)
    {
        SetFirstCluster(firstCluster);
        BinaryPrimitives.WriteUInt32LittleEndian(Bytes[LengthOffset..], (uint)length);
        DateTime time = DateTime.UnixEpoch.AddSeconds(Math.Clamp(modified.Seconds, Earliest, Latest));
        int date = ((time.Year - FirstYear) << 9) | (time.Month << 5) | time.Day;
        SetHalf(ModifiedOffset, (time.Hour << 11) | (time.Minute << 5) | (time.Second / 2));
        SetHalf(ModifiedOffset + 2, date);
        SetHalf(AccessDateOffset, date);
    }

    public void SetFirstCluster(int cluster)
    {
        SetHalf(LowClusterOffset, cluster);
        SetHalf(HighClusterOffset, cluster >> 16);
    }

    /// <summary>Takes all but the name from another entry.</summary>
    public void Become(Slot other)
    {
        Attributes = other.Attributes;
        other.Bytes[(CaseOffset + 1)..].CopyTo(Bytes[(CaseOffset + 1)..]);
    }

    private int Half(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(Bytes[offset..]);

    private void SetHalf(int offset, int value) =>
        BinaryPrimitives.WriteUInt16LittleEndian(Bytes[offset..], (ushort)value);
}
