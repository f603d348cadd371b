namespace KeOS.Cosmos.Graphics;

// Drawing one canvas onto another.
public partial class Canvas
{
    /// <summary>Draws an image, or any other canvas, with its top left corner at (x, y).</summary>
    /// <param name="opacity">From 0, which draws nothing, to 255, which leaves the image's own alpha as it is.</param>
    public void DrawImage(Canvas image, int x, int y, byte opacity = byte.MaxValue)
    {
        image = Apart(image);
        Rectangle area = Overlap(_clip, x, y, image.Width, image.Height);
        for (int row = area.Top; row < area.Bottom; row++)
        {
            ReadOnlySpan<uint> source = image.Row(row - y).Slice(area.X - x, area.Width);
            Span<uint> target = Row(row).Slice(area.X, source.Length);
            for (int index = 0; index < source.Length; index++)
            {
                uint pixel = source[index];
                Pixel.Blend(ref target[index], opacity == byte.MaxValue ? pixel : Pixel.Fade(pixel, opacity));
            }
        }
    }

    /// <summary>Draws an image, stretched or shrunk to fill a rectangle.</summary>
    /// <param name="opacity">From 0, which draws nothing, to 255, which leaves the image's own alpha as it is.</param>
    /// <param name="smooth">False takes the nearest pixel in place of an average, which keeps pixel art sharp.</param>
    public void DrawImage(
        Canvas image, int x, int y, int width, int height, byte opacity = byte.MaxValue, bool smooth = true)
    {
        image = Apart(image);
        Rectangle area = Overlap(_clip, x, y, width, height);
        for (int row = area.Top; row < area.Bottom; row++)
        {
            var down = new Footprint((long)row - y, height, image.Height, smooth);
            Span<uint> target = Row(row);
            for (int column = area.Left; column < area.Right; column++)
            {
                var across = new Footprint((long)column - x, width, image.Width, smooth);
                Pixel.Blend(ref target[column], Pixel.Fade(image.Average(across, down), opacity));
            }
        }
    }

    /// <summary>Copies a rectangle into a new canvas. What lies outside this one is transparent there.</summary>
    public Canvas GetImage(int x, int y, int width, int height)
    {
        var copy = new Canvas(width, height);
        Rectangle area = Overlap(Bounds, x, y, width, height);
        for (int row = area.Top; row < area.Bottom; row++)
            Row(row).Slice(area.X, area.Width).CopyTo(copy.Row(row - y)[(area.X - x)..]);
        return copy;
    }

    // A canvas that is drawn onto itself would otherwise be read after it has been changed.
    private Canvas Apart(Canvas image) => image == this ? GetImage(0, 0, Width, Height) : image;

    private uint Average(Footprint across, Footprint down)
    {
        ReadOnlySpan<uint> pixels = Pixels;
        (long alpha, long red, long green, long blue) = (0, 0, 0, 0);
        for (int y = down.First; y <= down.Last; y++)
        {
            long rowWeight = down.WeightOf(y);
            for (int x = across.First; x <= across.Last; x++)
            {
                long weight = rowWeight * across.WeightOf(x);
                uint pixel = pixels[(y * Width) + x];
                alpha += weight * (pixel >> 24);
                red += weight * (byte)(pixel >> 16);
                green += weight * (byte)(pixel >> 8);
                blue += weight * (byte)pixel;
            }
        }

        long total = (long)across.Length * down.Length;
        uint Mean(long sum) => (uint)((sum + (total / 2)) / total);
        return (Mean(alpha) << 24) | (Mean(red) << 16) | (Mean(green) << 8) | Mean(blue);
    }
}
