namespace KeOS.Cosmos.Graphics;

/// <summary>
/// The stretch of an image, along one axis, that one pixel of a scaled copy averages. In a smaller copy it is all that
/// the pixel covers. In a larger one it is a single pixel wide, which interpolates between the two that it overlaps.
/// </summary>
internal readonly struct Footprint
{
    private const int StepsPerPixel = 256;

    private readonly int _start;
    private readonly int _end;

    public Footprint(long index, int copySize, int imageSize, bool isSmooth)
    {
        long whole = (long)imageSize * StepsPerPixel;
        long centre = ((2 * index) + 1) * whole / (2L * copySize);
        long length = isSmooth ? Math.Max(whole / copySize, StepsPerPixel) : 1;
        long start = centre - (length / 2);
        (_start, _end) = ((int)Math.Max(start, 0), (int)Math.Min(start + length, whole));
    }

    public int First => _start / StepsPerPixel;

    public int Last => (_end - 1) / StepsPerPixel;

    /// <summary>The sum of the weights.</summary>
    public int Length => _end - _start;

    public int WeightOf(int pixel) =>
        Math.Min(_end, (pixel + 1) * StepsPerPixel) - Math.Max(_start, pixel * StepsPerPixel);
}
