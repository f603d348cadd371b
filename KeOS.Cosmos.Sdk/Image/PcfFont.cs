using System.Buffers.Binary;
using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>Reads a font of 8 by 16 pixels in X11's Portable Compiled Format, as <c>bdftopcf</c> writes it.</summary>
internal sealed class PcfFont(byte[] file)
{
    public const int Width = 8;
    public const int Height = 16;

    private const int BitmapTable = 1 << 3;
    private const int EncodingTable = 1 << 5;
    private const int BigEndianBytesAndBits = 0b1100;
    private const int NoGlyph = 0xFFFF;

    /// <summary>The rows of each character, each with its leftmost pixel in the highest bit.</summary>
    public SortedDictionary<int, byte[]> ReadGlyphs()
    {
        int table = Find(EncodingTable);
        (int firstLow, int lastLow, int firstHigh, int lastHigh) =
            (UInt16(table + 4), UInt16(table + 6), UInt16(table + 8), UInt16(table + 10));
        SortedDictionary<int, byte[]> glyphs = [];
        for (int high = firstHigh, at = table + 14; high <= lastHigh; high++)
        {
            for (int low = firstLow; low <= lastLow; low++, at += sizeof(ushort))
            {
                if (UInt16(at) != NoGlyph)
                    glyphs[(high << 8) | low] = ReadBitmap(UInt16(at));
            }
        }

        return glyphs;
    }

    private static UserException Unexpected() =>
        new($"{Prerequisite.ConsoleFont} is not a big-endian PCF font of {Width} by {Height} pixels.");

    // The table has its format, a count, each glyph's offset, its size for each of four paddings, and the rows.
    private byte[] ReadBitmap(int glyph)
    {
        int table = Find(BitmapTable);
        (int padding, int count) = (file[table] & 0b11, Int32(table + 4));
        int sizes = table + 8 + (count * sizeof(int));
        if (Int32(sizes + (padding * sizeof(int))) != count * Height << padding)
            throw Unexpected();
        int start = sizes + (4 * sizeof(int)) + Int32(table + 8 + (glyph * sizeof(int)));
        return [.. Enumerable.Range(0, Height).Select(row => file[start + (row << padding)])];
    }

    // The table of contents is always little-endian. Each entry has a type, a format, a size and an offset.
    private int Find(int type)
    {
        int Word(int index) => BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(index * sizeof(int)));
        for (int entry = 2; file.AsSpan().StartsWith("\u0001fcp"u8) && entry < 2 + (4 * Word(1)); entry += 4)
        {
            if (Word(entry) == type && (Word(entry + 1) & BigEndianBytesAndBits) == BigEndianBytesAndBits)
                return Word(entry + 3);
        }

        throw Unexpected();
    }

    private int UInt16(int offset) => BinaryPrimitives.ReadUInt16BigEndian(file.AsSpan(offset));

    private int Int32(int offset) => BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(offset));
}
