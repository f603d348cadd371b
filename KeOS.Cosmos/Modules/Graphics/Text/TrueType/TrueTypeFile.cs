using System.Text;

namespace KeOS.Cosmos.Graphics;

/// <summary>
/// The tables of a TrueType font, as the OpenType specification describes them. Lengths are in the font's own units.
/// </summary>
internal sealed class TrueTypeFile
{
    private const int DirectoryEntrySize = 16;
    private const int KerningPairSize = 6;

    private readonly FileBytes _file;
    private readonly FileBytes _directory;
    private readonly FileBytes _metrics;
    private readonly FileBytes _locations;
    private readonly FileBytes _outlines;
    private readonly FileBytes _kerningPairs;
    private readonly int _metricCount;
    private readonly bool _hasLongLocations;

    public TrueTypeFile(byte[] bytes)
    {
        _file = new FileBytes(bytes, "TrueType font");
        FileBytes font = _file.Span.StartsWith("ttcf"u8) ? _file.From(_file.BigUInt32(12)) : _file;
        if (font.Span.StartsWith("OTTO"u8))
            throw Damage("it has PostScript outlines, which are not supported");
        if (font.Span is not [0, 1, 0, 0, ..] && !font.Span.StartsWith("true"u8))
            throw Damage("it does not start as one");
        _directory = font.Slice(12, font.BigUInt16(4) * DirectoryEntrySize);

        FileBytes head = Require("head"u8), lines = Require("hhea"u8);
        (UnitsPerEm, _hasLongLocations) = (head.BigUInt16(18), head.BigUInt16(50) != 0);
        (Ascender, Descender, LineGap) = (lines.BigInt16(4), lines.BigInt16(6), lines.BigInt16(8));
        _metricCount = lines.BigUInt16(34);
        if (UnitsPerEm is < 16 or > 16384 || _metricCount == 0)
            throw Damage("its header has impossible sizes");

        _metrics = Require("hmtx"u8);
        _locations = Require("loca"u8);
        _outlines = Require("glyf"u8);
        Characters = new CharacterMap(Require("cmap"u8));

        // Version 0 of the table, whose first part is horizontal kerning in format 0.
        if (Find("kern"u8) is { Length: >= 18 } kern && kern.BigUInt16(0) == 0 && kern.BigUInt16(8) == 1)
            _kerningPairs = kern.Slice(18, kern.BigUInt16(10) * KerningPairSize);
    }

    public int UnitsPerEm { get; }

    public int Ascender { get; }

    /// <summary>Negative, since it lies below the baseline.</summary>
    public int Descender { get; }

    public int LineGap { get; }

    public CharacterMap Characters { get; }

    /// <summary>The glyphs past the table's end share its last advance.</summary>
    public int AdvanceOf(int glyph) => _metrics.BigUInt16(4 * Math.Min(glyph, _metricCount - 1));

    /// <summary>Empty for a glyph that draws nothing.</summary>
    public FileBytes OutlineOf(int glyph) => _outlines.Slice(Locate(glyph), Locate(glyph + 1) - Locate(glyph));

    public int Kerning(int left, int right)
    {
        uint pair = (uint)((left << 16) | right);
        int at = Records.FindFirstAtLeast(_kerningPairs, KerningPairSize, keyOffset: 0, keySize: 4, pair);
        return at >= 0 && _kerningPairs.BigUInt32(at) == pair ? _kerningPairs.BigInt16(at + 4) : 0;
    }

    public InvalidDataException Damage(string problem) => _file.Damage(problem);

    private long Locate(int glyph) =>
        _hasLongLocations ? _locations.BigUInt32(4 * glyph) : 2L * _locations.BigUInt16(2 * glyph);

    private FileBytes Require(ReadOnlySpan<byte> tag) =>
        Find(tag) ?? throw Damage($"it has no '{Encoding.ASCII.GetString(tag)}' table");

    private FileBytes? Find(ReadOnlySpan<byte> tag)
    {
        for (int at = 0; at < _directory.Length; at += DirectoryEntrySize)
        {
            if (_directory.Read(at, tag.Length).SequenceEqual(tag))
                return _file.Slice(_directory.BigUInt32(at + 8), _directory.BigUInt32(at + 12));
        }

        return null;
    }
}
