namespace KeOS.Cosmos.Graphics;

/// <summary>A <see cref="BitmapFont"/> or a <see cref="TrueTypeFont"/>, at one size. Threads may share it.</summary>
public abstract class Font
{
    private const int MostCachedBytes = 4 << 20;
    private const int BytesPerEntry = 128;

    private readonly Dictionary<int, Glyph> _cache = [];
    private int _cachedBytes;

    private protected Font()
    {
    }

    /// <summary>The distance from one line to the next, in pixels.</summary>
    public abstract int Height { get; }

    /// <summary>
    /// The room that <see cref="Canvas.DrawString"/> gives a text: its widest line, by all its lines.
    /// </summary>
    public Size MeasureString(ReadOnlySpan<char> text)
    {
        var layout = new TextLayout(text, this);
        while (layout.MoveNext(out _))
        {
        }

        return new Size(int.CreateSaturating(Math.Ceiling(layout.Width)), int.CreateSaturating(layout.Y + Height));
    }

    internal Glyph GlyphOf(int codePoint)
    {
        lock (_cache)
        {
            if (_cache.TryGetValue(codePoint, out Glyph? glyph))
                return glyph;
            if (_cachedBytes > MostCachedBytes)
            {
                _cache.Clear();
                _cachedBytes = 0;
            }

            glyph = _cache[codePoint] = Render(codePoint);
            _cachedBytes += glyph.Coverage.Length + BytesPerEntry;
            return glyph;
        }
    }

    /// <summary>How many pixels further apart than usual two glyphs stand.</summary>
    internal virtual double Kerning(Glyph left, Glyph right) => 0;

    private protected abstract Glyph Render(int codePoint);
}
