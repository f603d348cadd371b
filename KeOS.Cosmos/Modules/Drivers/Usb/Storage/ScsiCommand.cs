using KeOS.Cosmos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A SCSI command for one unit of a device, and the memory for its data. SPC-4 and SBC-3 define them.
/// </summary>
internal readonly ref struct ScsiCommand
{
    public const int LongestBlock = 16;

    public ScsiCommand(int unit, ReadOnlySpan<byte> block, ReadOnlySpan<BlockSegment> data, bool isWrite = false)
    {
        (Unit, IsWrite) = (unit, isWrite);
        Block = block;
        Data = data;
        foreach (BlockSegment segment in data)
            Length += segment.Length;
    }

    public int Unit { get; }

    /// <summary>The command's own bytes, of which the first says what it is.</summary>
    public ReadOnlySpan<byte> Block { get; }

    public ReadOnlySpan<BlockSegment> Data { get; }

    public int Length { get; }

    public bool IsWrite { get; }

    /// <summary>A read or a write, laid out in the given room. Many sticks know only the short form.</summary>
    public static ScsiCommand For(int unit, DiskCommand transfer, Span<byte> room)
    {
        const byte Read10 = 0x28, Write10 = 0x2A, Read16 = 0x88, Write16 = 0x8A;
        bool isWrite = transfer.Operation == BlockOperation.Write;
        bool isShort = transfer.NativeSector + transfer.NativeCount <= 1L << 32;
        room.Clear();
        if (isShort)
        {
            room[0] = isWrite ? Write10 : Read10;
            WriteUInt32BigEndian(room[2..], (uint)transfer.NativeSector);
            WriteUInt16BigEndian(room[7..], (ushort)transfer.NativeCount);
        }
        else
        {
            room[0] = isWrite ? Write16 : Read16;
            WriteInt64BigEndian(room[2..], transfer.NativeSector);
            WriteInt32BigEndian(room[10..], transfer.NativeCount);
        }

        return new ScsiCommand(unit, room[..(isShort ? 10 : 16)], transfer.Data, isWrite);
    }
}
