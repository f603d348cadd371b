namespace KeOS.Cosmos.Graphics;

/// <summary>
/// A picture in memory, to draw on or to draw onto another. The pixel (0, 0) is at the top left. Any coordinates are
/// allowed: what falls outside <see cref="Clip"/> is not drawn, and costs no time. A colour with an alpha below 255 is
/// blended with what is there. One thread at a time may draw.
/// </summary>
public partial class Canvas
{
    /// <summary>The most pixels that a canvas may have, which take 256 MiB.</summary>
    public const int MostPixels = 1 << 26;

    /// <summary>The largest width, and the largest height.</summary>
    public const int LargestSide = 1 << 15;

    private readonly Memory<uint> _pixels;
    private Rectangle _clip;

    /// <summary>Makes a canvas that is off the screen, and transparent.</summary>
    public Canvas(int width, int height)
        : this(width, height, CanHaveSize(width, height) ? new uint[width * height] : throw new ArgumentException(
            $"A canvas cannot be {width} by {height}: a side has 1 to {LargestSide} pixels, and all {MostPixels}."))
    {
    }

    private protected Canvas(int width, int height, Memory<uint> pixels)
    {
        (Width, Height, _pixels) = (width, height, pixels);
        _clip = Bounds;
    }

    /// <summary>Its width in pixels.</summary>
    public int Width { get; }

    /// <summary>Its height in pixels.</summary>
    public int Height { get; }

    /// <summary>The whole canvas.</summary>
    public Rectangle Bounds => new(0, 0, Width, Height);

    /// <summary>The part that drawing may change. Set it to <see cref="Bounds"/> to allow all again.</summary>
    public Rectangle Clip
    {
        get => _clip;
        set => _clip = Overlap(Bounds, value.X, value.Y, value.Width, value.Height);
    }

    /// <summary>The pixels, row by row, as 0xAARRGGBB with the colour multiplied by the alpha.</summary>
    public Span<uint> Pixels => _pixels.Span;

    /// <summary>The colour of a pixel. Outside the canvas it is <see cref="Color.Empty"/>.</summary>
    public Color GetPointColor(int x, int y) => Bounds.Contains(x, y) ? Pixel.ToColor(Row(y)[x]) : Color.Empty;

    /// <summary>Gives every pixel within <see cref="Clip"/> a colour, without blending.</summary>
    public void Clear(Color color)
    {
        uint pixel = Pixel.From(color);
        if (_clip == Bounds)
        {
            Pixels.Fill(pixel);
            return;
        }

        for (int y = _clip.Top; y < _clip.Bottom; y++)
            Row(y).Slice(_clip.X, _clip.Width).Fill(pixel);
    }

    /// <summary>Draws one pixel.</summary>
    public void DrawPoint(Color color, int x, int y) => Fill(Pixel.From(color), x, y, 1, 1);

    /// <summary>Draws the outermost pixels of a rectangle.</summary>
    public void DrawRectangle(Color color, int x, int y, int width, int height)
    {
        uint pixel = Pixel.From(color);
        if (width <= 2 || height <= 2)
        {
            Fill(pixel, x, y, width, height);
            return;
        }

        Fill(pixel, x, y, width, 1);
        Fill(pixel, x, y + 1L, 1, height - 2);
        Fill(pixel, x + (width - 1L), y + 1L, 1, height - 2);
        Fill(pixel, x, y + (height - 1L), width, 1);
    }

    /// <inheritdoc cref="DrawRectangle(Color, int, int, int, int)"/>
    public void DrawRectangle(Color color, Rectangle area) =>
        DrawRectangle(color, area.X, area.Y, area.Width, area.Height);

    /// <summary>Fills a rectangle. One without a positive width and height is empty.</summary>
    public void DrawFilledRectangle(Color color, int x, int y, int width, int height) =>
        Fill(Pixel.From(color), x, y, width, height);

    /// <inheritdoc cref="DrawFilledRectangle(Color, int, int, int, int)"/>
    public void DrawFilledRectangle(Color color, Rectangle area) =>
        DrawFilledRectangle(color, area.X, area.Y, area.Width, area.Height);

    internal static bool CanHaveSize(long width, long height) =>
        width is > 0 and <= LargestSide && height is > 0 and <= LargestSide && width * height <= MostPixels;

    internal Span<uint> Row(int y) => Pixels.Slice(y * Width, Width);

    // Every shape is clipped here, in 64 bits, where no sum of two coordinates can overflow.
    private protected static Rectangle Overlap(Rectangle limit, long x, long y, long width, long height)
    {
        (long left, long right) = (Math.Max(x, limit.Left), Math.Min(x + width, limit.Right));
        (long top, long bottom) = (Math.Max(y, limit.Top), Math.Min(y + height, limit.Bottom));
        return left < right && top < bottom
            ? Rectangle.FromLTRB((int)left, (int)top, (int)right, (int)bottom)
            : Rectangle.Empty;
    }

    private void Fill(uint pixel, long x, long y, long width, long height)
    {
        Rectangle area = Overlap(_clip, x, y, width, height);
        for (int row = area.Top; row < area.Bottom; row++)
            Pixel.Blend(Row(row).Slice(area.X, area.Width), pixel);
    }
}
