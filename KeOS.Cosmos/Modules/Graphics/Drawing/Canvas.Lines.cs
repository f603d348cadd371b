namespace KeOS.Cosmos.Graphics;

// Lines and polygons.
public partial class Canvas
{
    private const int CornersOnStack = 64;

    /// <summary>Draws a line, with both of its ends.</summary>
    public void DrawLine(Color color, int x1, int y1, int x2, int y2, int thickness = 1) =>
        Trace(Pixel.From(color), new Point(x1, y1), new Point(x2, y2), thickness, hasEnd: true);

    /// <summary>Draws the three sides of a triangle.</summary>
    public void DrawTriangle(Color color, int x1, int y1, int x2, int y2, int x3, int y3) =>
        DrawPolygon(color, new Point(x1, y1), new Point(x2, y2), new Point(x3, y3));

    /// <summary>Draws a line from each corner to the next, and from the last to the first.</summary>
    public void DrawPolygon(Color color, params ReadOnlySpan<Point> corners)
    {
        // Each side leaves its end to the next, so that a corner is not blended twice.
        for (int index = 0; index < corners.Length; index++)
            Trace(Pixel.From(color), corners[index], corners[(index + 1) % corners.Length], 1, hasEnd: false);
    }

    /// <summary>
    /// Fills the pixels whose centres lie inside a polygon, so two that share a side neither overlap nor leave a gap.
    /// Where the outline crosses itself, a part that it encloses twice is outside.
    /// </summary>
    public void DrawFilledPolygon(Color color, params ReadOnlySpan<Point> corners)
    {
        (long top, long bottom) = (int.MaxValue, int.MinValue);
        foreach (Point corner in corners)
            (top, bottom) = (Math.Min(top, corner.Y), Math.Max(bottom, corner.Y));

        uint pixel = Pixel.From(color);
        Rectangle rows = Overlap(_clip, _clip.X, top, _clip.Width, bottom - top);
        Span<long> room = corners.Length <= CornersOnStack ? stackalloc long[CornersOnStack] : new long[corners.Length];
        for (int y = rows.Top; y < rows.Bottom; y++)
        {
            Span<long> crossings = room[..FindCrossings(corners, y, room)];
            crossings.Sort();
            for (int index = 0; index < crossings.Length; index += 2)
                Fill(pixel, crossings[index], y, crossings[index + 1] - crossings[index], 1);
        }
    }

    /// <summary>For each side that crosses a row, finds the first pixel whose centre is not left of it.</summary>
    private static int FindCrossings(ReadOnlySpan<Point> corners, int y, Span<long> crossings)
    {
        int count = 0;
        for (int index = 0; index < corners.Length; index++)
        {
            (Point upper, Point lower) = (corners[index], corners[(index + 1) % corners.Length]);
            if (upper.Y > lower.Y)
                (upper, lower) = (lower, upper);
            if (y < upper.Y || y >= lower.Y)
                continue;
            double across = (y + 0.5 - upper.Y) * ((double)lower.X - upper.X) / ((double)lower.Y - upper.Y);
            crossings[count++] = (long)Math.Ceiling(upper.X + across - 0.5);
        }

        return count;
    }

    // A line takes one step for each pixel along its longer axis, and only the steps within the clip are taken.
    private void Trace(uint pixel, Point start, Point end, int thickness, bool hasEnd)
    {
        bool isSteep = Math.Abs((long)end.Y - start.Y) > Math.Abs((long)end.X - start.X);
        if (isSteep)
            (start, end) = (new Point(start.Y, start.X), new Point(end.Y, end.X));

        // Going always one way makes a line and its reverse the same pixels.
        (Point first, Point last) = start.X <= end.X ? (start, end) : (end, start);
        (long run, long rise) = ((long)last.X - first.X, (long)last.Y - first.Y);
        long breadth = thickness <= 1 || run == 0 ? thickness
            : (long)((thickness * Math.Sqrt(((double)run * run) + ((double)rise * rise)) / run) + 0.5);
        (int lowest, int highest) = isSteep ? (_clip.Top, _clip.Bottom - 1) : (_clip.Left, _clip.Right - 1);
        for (long along = Math.Max(first.X, lowest); along <= Math.Min(last.X, highest); along++)
        {
            if (along == end.X && !hasEnd)
                continue;

            // The product of two differences needs all 64 bits.
            ulong climbed = (((ulong)(along - first.X) * (ulong)Math.Abs(rise)) + (ulong)(run / 2))
                / (ulong)Math.Max(run, 1);
            long across = first.Y + (Math.Sign(rise) * (long)climbed) - (breadth / 2);
            if (isSteep)
                Fill(pixel, across, along, breadth, 1);
            else
                Fill(pixel, along, across, 1, breadth);
        }
    }
}
