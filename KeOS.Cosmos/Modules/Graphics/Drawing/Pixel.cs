namespace KeOS.Cosmos.Graphics;

/// <summary>
/// Arithmetic on pixels of the form 0xAARRGGBB, whose colour has already been multiplied by their alpha. In that form
/// blending and averaging treat all four bytes alike.
/// </summary>
internal static class Pixel
{
    public const uint Opaque = 0xFF00_0000;

    private const uint EveryOtherByte = 0x00FF_00FF;
    private const uint Halves = 0x0080_0080;

    public static uint From(Color color) => Fade((uint)color.ToArgb() | Opaque, color.A);

    public static uint From(byte red, byte green, byte blue, byte alpha = byte.MaxValue)
    {
        uint solid = Opaque | (uint)((red << 16) | (green << 8) | blue);
        return alpha == byte.MaxValue ? solid : Fade(solid, alpha);
    }

    public static Color ToColor(uint pixel)
    {
        int alpha = (int)(pixel >> 24);
        int Part(int shift) => alpha == 0 ? 0 : Math.Min((((byte)(pixel >> shift) * 255) + (alpha / 2)) / alpha, 255);
        return Color.FromArgb(alpha, Part(16), Part(8), Part(0));
    }

    /// <summary>Multiplies each byte by a share of 255, and rounds. It works on two bytes at once.</summary>
    public static uint Fade(uint pixel, uint share)
    {
        uint low = ((pixel & EveryOtherByte) * share) + Halves;
        uint high = (((pixel >> 8) & EveryOtherByte) * share) + Halves;
        return (((low + ((low >> 8) & EveryOtherByte)) >> 8) & EveryOtherByte)
            | ((high + ((high >> 8) & EveryOtherByte)) & ~EveryOtherByte);
    }

    public static void Blend(ref uint under, uint over) =>
        under = over >= Opaque ? over : over + Fade(under, ~over >> 24);

    public static void Blend(Span<uint> under, uint over)
    {
        if (over >= Opaque)
        {
            under.Fill(over);
            return;
        }

        foreach (ref uint pixel in under)
            Blend(ref pixel, over);
    }
}
