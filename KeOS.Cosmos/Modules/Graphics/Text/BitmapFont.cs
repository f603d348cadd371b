using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Graphics;

/// <summary>A font whose characters are patterns of pixels, all of one size.</summary>
public sealed class BitmapFont : Font
{
    private const int LargestHeight = 1024;

    private static BitmapFont? s_default;

    private readonly ScreenFont _patterns;
    private readonly int _zoom;

    /// <summary>Reads the contents of a .psf file, as Linux's console uses. It must not be compressed.</summary>
    /// <exception cref="InvalidDataException">It is no such font, or is damaged.</exception>
    public BitmapFont(ReadOnlySpan<byte> file)
        : this(new ScreenFont(file), zoom: 1)
    {
    }

    private BitmapFont(ScreenFont patterns, int zoom) => (_patterns, _zoom) = (patterns, zoom);

    /// <summary>The console's font, of 8 by 16 pixels.</summary>
    public static BitmapFont Default => s_default ??= new BitmapFont(SystemScreen.Font, zoom: 1);

    /// <summary>The width of every character, in pixels.</summary>
    public int Width => _patterns.Width * _zoom;

    /// <inheritdoc/>
    public override int Height => _patterns.Height * _zoom;

    /// <summary>The same font so many times as large, up to 1024 pixels.</summary>
    public BitmapFont Enlarged(int times)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(times);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(times, LargestHeight / Math.Max(Width, Height));
        return new BitmapFont(_patterns, _zoom * times);
    }

    private protected override Glyph Render(int codePoint)
    {
        byte[] coverage = new byte[Width * Height];
        for (int y = 0; y < Height; y++)
        {
            ReadOnlySpan<byte> bits = _patterns.RowOf(codePoint, y / _zoom);
            for (int x = 0; x < Width; x++)
                coverage[(y * Width) + x] = (byte)(PackedRow.Sample(bits, x / _zoom, depth: 1) * byte.MaxValue);
        }

        return new Glyph(new Rectangle(0, 0, Width, Height), coverage, Width);
    }
}
