using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace KeOS.Cosmos.Graphics;

/// <summary>Places a text's glyphs one after another, from left to right.</summary>
internal ref struct TextLayout(ReadOnlySpan<char> text, Font font)
{
    private const int SpacesPerTab = 8;

    private SpanRuneEnumerator _letters = text.EnumerateRunes();
    private Glyph? _previous;
    private double _pen;

    /// <summary>Where the present glyph starts.</summary>
    public long X { get; private set; }

    /// <summary>The top of the present line.</summary>
    public long Y { get; private set; }

    /// <summary>That of the widest line so far.</summary>
    public double Width { get; private set; }

    public bool MoveNext([NotNullWhen(true)] out Glyph? glyph)
    {
        while (_letters.MoveNext())
        {
            if (Rune.IsControl(_letters.Current))
            {
                Obey(_letters.Current.Value);
                continue;
            }

            glyph = font.GlyphOf(_letters.Current.Value);
            _pen += _previous is null ? 0 : font.Kerning(_previous, glyph);
            (X, _previous) = ((long)(_pen + 0.5), glyph);
            Width = Math.Max(Width, _pen += glyph.Advance);
            return true;
        }

        glyph = null;
        return false;
    }

    private void Obey(int control)
    {
        _previous = null;
        if (control == '\n')
            (_pen, Y) = (0, Y + font.Height);
        else if (control == '\t' && SpacesPerTab * font.GlyphOf(' ').Advance is > 0 and var tab)
            _pen = (Math.Floor(_pen / tab) + 1) * tab;
    }
}
