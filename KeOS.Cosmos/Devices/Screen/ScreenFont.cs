using System.Buffers.Binary;
using System.IO;
using System.Text;

namespace KeOS.Cosmos.Devices;

/// <summary>A font in the PC Screen Font format of Linux's console, version 1 or 2.</summary>
public sealed class ScreenFont
{
    private const int LargestSide = 256;
    private const int OldHeaderSize = 4;
    private const int HeaderSize = 32;

    private readonly Dictionary<int, int> _glyphOf = [];
    private readonly byte[] _glyphs;
    private readonly int _standIn;

    /// <summary>Reads the contents of a .psf file, which must not be compressed.</summary>
    /// <exception cref="InvalidDataException">It is no such font, or is damaged.</exception>
    public ScreenFont(ReadOnlySpan<byte> file)
    {
        bool isOld = file is [0x36, 0x04, _, _, ..];
        if (!isOld && file is not ([0x72, 0xB5, 0x4A, 0x86, ..] and { Length: >= HeaderSize }))
            throw new InvalidDataException("This is not a PSF font. A .psf.gz file must be unpacked first.");

        (Width, Height) = isOld ? (8, file[3]) : (Field(file, 7), Field(file, 6));
        int start = isOld ? OldHeaderSize : Field(file, 2);
        int count = isOld ? 256 << (file[2] & 1) : Field(file, 4);
        bool hasTable = (isOld ? file[2] & 0b110 : Field(file, 3) & 1) != 0;
        if (Width is < 1 or > LargestSide || Height is < 1 or > LargestSide || (!isOld && Field(file, 5) != GlyphSize))
            throw new InvalidDataException("The PSF font is damaged: its glyphs have an impossible size.");
        if (start < 0 || count < 1 || start + ((long)count * GlyphSize) > file.Length)
            throw new InvalidDataException("The PSF font is damaged: it ends before its last glyph.");

        _glyphs = file.Slice(start, count * GlyphSize).ToArray();
        ReadOnlySpan<byte> table = file[(start + _glyphs.Length)..];
        for (int glyph = 0; glyph < count; glyph++)
        {
            if (!hasTable)
                _glyphOf[glyph] = glyph;
            else
                table = isOld ? ReadOldEntry(table, glyph) : ReadEntry(table, glyph);
        }

        if (!_glyphOf.TryGetValue('\uFFFD', out _standIn))
            _glyphOf.TryGetValue('?', out _standIn);
    }

    /// <summary>The width of every character, in pixels.</summary>
    public int Width { get; }

    /// <summary>The height of every character, in pixels.</summary>
    public int Height { get; }

    private int BytesPerRow => (Width + 7) / 8;

    private int GlyphSize => BytesPerRow * Height;

    /// <summary>
    /// One row of a character's pixels, from the highest bit of the first byte on. A character that the font lacks is
    /// shown as U+FFFD, or else as a question mark.
    /// </summary>
    public ReadOnlySpan<byte> RowOf(int codePoint, int y) => GlyphOf(codePoint).Slice(y * BytesPerRow, BytesPerRow);

    internal ReadOnlySpan<byte> GlyphOf(int codePoint) =>
        _glyphs.AsSpan((_glyphOf.TryGetValue(codePoint, out int glyph) ? glyph : _standIn) * GlyphSize, GlyphSize);

    private static int Field(ReadOnlySpan<byte> header, int index) =>
        BinaryPrimitives.ReadInt32LittleEndian(header[(index * sizeof(int))..]);

    private static InvalidDataException TableIsShort() => new("The PSF font is damaged: its Unicode table is short.");

    // In both versions an entry lists a glyph's characters, and then sequences of characters, which are not used.
    private ReadOnlySpan<byte> ReadEntry(ReadOnlySpan<byte> table, int glyph)
    {
        const byte Sequence = 0xFE, End = 0xFF;
        int end = table.IndexOf(End);
        if (end < 0)
            throw TableIsShort();
        for (int at = 0, length; at < end && table[at] != Sequence; at += length)
        {
            Rune.DecodeFromUtf8(table[at..end], out Rune letter, out length);
            _glyphOf.TryAdd(letter.Value, glyph);
        }

        return table[(end + 1)..];
    }

    private ReadOnlySpan<byte> ReadOldEntry(ReadOnlySpan<byte> table, int glyph)
    {
        const ushort Sequence = 0xFFFE, End = 0xFFFF;
        for (bool isSequence = false; BinaryPrimitives.TryReadUInt16LittleEndian(table, out ushort letter);)
        {
            table = table[sizeof(ushort)..];
            if (letter == End)
                return table;
            if (!(isSequence |= letter == Sequence))
                _glyphOf.TryAdd(letter, glyph);
        }

        throw TableIsShort();
    }
}
