namespace KeOS.Cosmos.Graphics;

// Text.
public partial class Canvas
{
    /// <summary>Draws text, with the top left corner of its first line at (x, y). A \n starts another line.</summary>
    /// <exception cref="InvalidDataException">The font's data for one of the characters is damaged.</exception>
    public void DrawString(ReadOnlySpan<char> text, Font font, Color color, int x, int y)
    {
        uint pixel = Pixel.From(color);
        for (var layout = new TextLayout(text, font); layout.MoveNext(out Glyph? glyph);)
            Stencil(glyph, pixel, x + layout.X + glyph.Box.X, y + layout.Y + glyph.Box.Y);
    }

    private void Stencil(Glyph glyph, uint pixel, long x, long y)
    {
        Rectangle area = Overlap(_clip, x, y, glyph.Box.Width, glyph.Box.Height);
        for (int row = area.Top; row < area.Bottom; row++)
        {
            ReadOnlySpan<byte> coverage =
                glyph.Coverage.AsSpan((int)(((row - y) * glyph.Box.Width) + area.X - x), area.Width);
            Span<uint> target = Row(row)[area.X..];
            for (int index = 0; index < coverage.Length; index++)
            {
                if (coverage[index] != 0)
                    Pixel.Blend(ref target[index], Pixel.Fade(pixel, coverage[index]));
            }
        }
    }
}
