using System.Drawing;
using KeOS.Cosmos.Graphics;

/// <summary>How the desktop looks.</summary>
internal static class Theme
{
    public static Color Accent { get; } = Color.FromArgb(0x51, 0x2B, 0xD4);

    public static Color Panel { get; } = Color.FromArgb(0x34, 0x38, 0x4A);

    public static BitmapFont Font => BitmapFont.Default;

    /// <summary>An arrow, with its tip at the top left.</summary>
    public static Canvas Pointer { get; } = MakePointer();

    public static void DrawWallpaper(Canvas canvas)
    {
        for (int y = canvas.Clip.Top; y < canvas.Clip.Bottom; y++)
        {
            int down = 100 * y / canvas.Height;
            canvas.DrawFilledRectangle(Color.FromArgb(16 + (down / 4), 32 + down, 80 + down), 0, y, canvas.Width, 1);
        }

        (int width, int height) = (canvas.Width, canvas.Height);
        canvas.DrawFilledCircle(Color.FromArgb(60, Color.White), width * 5 / 6, height * 4 / 7, height / 9);
        canvas.DrawFilledPolygon(
            Color.FromArgb(20, 44, 84),
            new(0, height), new(width / 4, height * 5 / 7), new(width / 2, height * 7 / 8),
            new(width * 3 / 4, height * 5 / 8), new(width, height * 6 / 7), new(width, height));
    }

    private static Canvas MakePointer()
    {
        Point[] arrow = [new(0, 0), new(0, 16), new(4, 12), new(7, 18), new(9, 17), new(7, 11), new(11, 11)];
        var pointer = new Canvas(12, 19);
        pointer.DrawFilledPolygon(Color.White, arrow);
        pointer.DrawPolygon(Color.Black, arrow);
        return pointer;
    }
}
