namespace KeOS.Cosmos.Graphics;

/// <summary>A font of outlines, drawn with smooth edges at any size.</summary>
public sealed class TrueTypeFont : Font
{
    private const float LargestSize = 512;

    // No real glyph lies so far from its origin, and a damaged one must not ask for a huge picture.
    private const int FurthestEms = 4;

    private readonly TrueTypeFile _file;
    private readonly float _scale;
    private readonly int _baseline;

    /// <summary>Reads the contents of a .ttf file, or the first font of a .ttc file.</summary>
    /// <param name="size">The height of an em in pixels, from 1 to 512, like CSS's <c>font-size</c>.</param>
    /// <exception cref="InvalidDataException">It is no such font, or is damaged.</exception>
    public TrueTypeFont(ReadOnlySpan<byte> file, float size)
        : this(new TrueTypeFile(file.ToArray()), size)
    {
    }

    private TrueTypeFont(TrueTypeFile file, float size)
    {
        if (size is not (>= 1 and <= LargestSize))
            throw new ArgumentOutOfRangeException(nameof(size), $"A font's size is from 1 to {LargestSize} pixels.");
        (_file, Size, _scale) = (file, size, size / file.UnitsPerEm);
        _baseline = (int)MathF.Ceiling(file.Ascender * _scale);
        Height = Math.Max(_baseline + (int)MathF.Ceiling((file.LineGap - file.Descender) * _scale), 1);
    }

    /// <summary>The height of an em, in pixels.</summary>
    public float Size { get; }

    /// <inheritdoc/>
    public override int Height { get; }

    /// <summary>The same font at another size. The two share the file's contents.</summary>
    public TrueTypeFont WithSize(float size) => new(_file, size);

    internal override double Kerning(Glyph left, Glyph right) => _file.Kerning(left.Index, right.Index) * _scale;

    private protected override Glyph Render(int codePoint)
    {
        int index = _file.Characters.GlyphOf(codePoint);
        List<OutlinePoint> outline = OutlineReader.Read(_file, index);
        float furthest = FurthestEms * _file.UnitsPerEm;
        if (!outline.TrueForAll(point => Math.Abs(point.X) <= furthest && Math.Abs(point.Y) <= furthest))
            throw _file.Damage($"glyph {index} is larger than any real one");

        // A font's y grows upwards from the baseline, and a canvas's downwards from the top of the line.
        var raster = new Rasterizer(
            outline.ConvertAll(point => point with { X = point.X * _scale, Y = _baseline - (point.Y * _scale) }));
        return new Glyph(raster.Box, raster.Coverage(), _file.AdvanceOf(index) * _scale, index);
    }
}
