namespace KeOS.Cosmos.Graphics;

// Circles and ellipses. One with a radius of r is 2r + 1 pixels across.
public partial class Canvas
{
    /// <summary>Draws the outline of a circle around the pixel (x, y).</summary>
    public void DrawCircle(Color color, int x, int y, int radius) => DrawEllipse(color, x, y, radius, radius);

    /// <summary>Fills a circle around the pixel (x, y).</summary>
    public void DrawFilledCircle(Color color, int x, int y, int radius) =>
        DrawFilledEllipse(color, x, y, radius, radius);

    /// <summary>Draws the outline of an ellipse around the pixel (x, y).</summary>
    public void DrawEllipse(Color color, int x, int y, int radiusX, int radiusY) =>
        Ellipse(Pixel.From(color), x, y, radiusX, radiusY, isFilled: false);

    /// <summary>Fills an ellipse around the pixel (x, y).</summary>
    public void DrawFilledEllipse(Color color, int x, int y, int radiusX, int radiusY) =>
        Ellipse(Pixel.From(color), x, y, radiusX, radiusY, isFilled: true);

    /// <summary>How far a row reaches to either side of the centre. It is -1 beyond the ellipse.</summary>
    private static long Reach(long radiusX, long radiusY, long rowsFromCentre)
    {
        double height = rowsFromCentre / (radiusY + 0.5);
        return height > 1 ? -1 : (long)((radiusX + 0.5) * Math.Sqrt((1 - height) * (1 + height)));
    }

    private void Ellipse(uint pixel, long x, long y, long radiusX, long radiusY, bool isFilled)
    {
        Rectangle rows = Overlap(_clip, x - radiusX, y - radiusY, (2 * radiusX) + 1, (2 * radiusY) + 1);
        for (int row = rows.Top; row < rows.Bottom; row++)
        {
            // The outline is what the next row further out does not cover, and at least the row's two ends.
            long distance = Math.Abs(row - y);
            long outer = Reach(radiusX, radiusY, distance);
            long inner = isFilled ? 0 : Math.Min(Reach(radiusX, radiusY, distance + 1) + 1, outer);
            Fill(pixel, x - outer, row, outer - inner + 1, 1);
            Fill(pixel, x + Math.Max(inner, 1), row, outer - Math.Max(inner, 1) + 1, 1);
        }
    }
}
