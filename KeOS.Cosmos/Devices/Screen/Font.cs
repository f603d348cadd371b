namespace KeOS.Cosmos.Devices;

/// <summary>The glyphs of <see cref="GlyphArt"/> as rows of bits, at their own size or doubled.</summary>
internal sealed class Font
{
    // A glyph with a blank column on its right, and a blank row above and below.
    public const int PlainWidth = GlyphArt.Width + 1;
    public const int PlainHeight = GlyphArt.Height + 2;

    private const int GlyphCount = 96;
    private const char Box = '\x7f';

    // From U+00C0 on: the letter without its accent.
    private const string Latin = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";

    private readonly ushort[] _rows;

    public Font(bool isDoubled)
    {
        int scale = isDoubled ? 2 : 1;
        (Width, Height) = (PlainWidth * scale, PlainHeight * scale);
        _rows = new ushort[GlyphCount * Height];
        Span<ushort> plain = stackalloc ushort[PlainHeight];
        for (int glyph = 0; glyph < GlyphCount; glyph++)
        {
            GlyphArt.Read(glyph, plain[1..^1]);
            if (isDoubled)
                Double(plain, _rows.AsSpan(glyph * Height, Height));
            else
                plain.CopyTo(_rows.AsSpan(glyph * Height));
        }
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>A character's rows from the top, each with its leftmost pixel in bit 0.</summary>
    public ReadOnlySpan<ushort> this[char letter] => _rows.AsSpan((Nearest(letter) - ' ') * Height, Height);

    private static char Nearest(char letter) => letter switch
    {
        >= ' ' and <= '~' => letter,
        '\u00A0' => ' ',
        >= '\u00C0' and <= '\u00FF' => Latin[letter - '\u00C0'],
        '‘' or '’' => '\'',
        '“' or '”' => '"',
        '–' or '—' or '─' or '═' => '-',
        '│' or '║' => '|',
        >= '┌' and <= '╬' => '+',
        _ => Box,
    };

    // Where two pixels touch only at a corner, half a pixel on either side joins them into a smooth slope.
    private static void Double(ReadOnlySpan<ushort> plain, Span<ushort> doubled)
    {
        for (int row = 0; row < PlainHeight - 1; row++)
        {
            for (int column = 0; column < GlyphArt.Width; column++)
            {
                int upper = (plain[row] >> column) & 0b11;
                int lower = (plain[row + 1] >> column) & 0b11;
                int pixel = (upper & 1) * 0b11;
                bool isSlope = (upper, lower) is (0b01, 0b10) or (0b10, 0b01);
                int join = isSlope ? 0b110 : 0;
                doubled[2 * row] |= (ushort)(pixel << (2 * column));
                doubled[(2 * row) + 1] |= (ushort)((pixel | join) << (2 * column));
                doubled[(2 * row) + 2] |= (ushort)(join << (2 * column));
            }
        }
    }
}
