using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Graphics;

/// <summary>
/// Works out how much of each pixel an outline covers. An edge that runs downwards covers all that lies to its right,
/// and one that runs upwards uncovers it. So each edge notes only how the coverage changes at the pixels that it
/// passes through, and a running sum along each row gives the coverage itself.
/// </summary>
internal sealed class Rasterizer
{
    private const int MostChords = 32;

    private readonly float[] _changes;
    private readonly int _stride;

    /// <param name="outline">In pixels.</param>
    public Rasterizer(List<OutlinePoint> outline)
    {
        Box = Enclose(outline);
        _stride = Box.Width + 1;
        _changes = new float[_stride * Box.Height];
        Span<OutlinePoint> points = CollectionsMarshal.AsSpan(outline);
        for (int start = 0, end = 0; end < points.Length; end++)
        {
            points[end] = points[end] with { X = points[end].X - Box.X, Y = points[end].Y - Box.Y };
            if (!points[end].EndsContour)
                continue;
            AddContour(points[start..(end + 1)]);
            start = end + 1;
        }
    }

    public Rectangle Box { get; }

    /// <summary>From 0 to 255 for each pixel of <see cref="Box"/>, row by row.</summary>
    public byte[] Coverage()
    {
        byte[] coverage = new byte[Box.Width * Box.Height];
        for (int y = 0; y < Box.Height; y++)
        {
            float sum = 0;
            for (int x = 0; x < Box.Width; x++)
            {
                sum += _changes[(y * _stride) + x];
                coverage[(y * Box.Width) + x] = (byte)((Math.Min(Math.Abs(sum), 1) * byte.MaxValue) + 0.5f);
            }
        }

        return coverage;
    }

    private static Rectangle Enclose(List<OutlinePoint> outline)
    {
        Rectangle? box = null;
        foreach (OutlinePoint point in outline)
        {
            var pixel = new Rectangle((int)MathF.Floor(point.X), (int)MathF.Floor(point.Y), 1, 1);
            box = Rectangle.Union(box ?? pixel, pixel);
        }

        return box ?? Rectangle.Empty;
    }

    // Between two points that are both off the curve, the curve passes through the middle.
    private void AddContour(ReadOnlySpan<OutlinePoint> points)
    {
        for (int index = 0; index < points.Length; index++)
        {
            OutlinePoint before = points[(index + points.Length - 1) % points.Length];
            OutlinePoint point = points[index];
            OutlinePoint after = points[(index + 1) % points.Length];
            if (!point.IsOnCurve)
            {
                AddCurve(
                    before.IsOnCurve ? before : before.Towards(point, 0.5f),
                    point,
                    after.IsOnCurve ? after : point.Towards(after, 0.5f));
            }
            else if (after.IsOnCurve)
            {
                AddEdge(point, after);
            }
        }
    }

    // Twice as many chords are four times as close to a parabola. These stay within a twentieth of a pixel.
    private void AddCurve(OutlinePoint start, OutlinePoint control, OutlinePoint end)
    {
        OutlinePoint middle = start.Towards(end, 0.5f);
        float bend = Math.Abs(control.X - middle.X) + Math.Abs(control.Y - middle.Y);
        int chords = Math.Min(1 + (int)MathF.Sqrt(10 * bend), MostChords);
        OutlinePoint last = start;
        for (int chord = 1; chord <= chords; chord++)
        {
            float share = (float)chord / chords;
            OutlinePoint next = start.Towards(control, share).Towards(control.Towards(end, share), share);
            AddEdge(last, next);
            last = next;
        }
    }

    private void AddEdge(OutlinePoint from, OutlinePoint to)
    {
        (OutlinePoint top, OutlinePoint bottom, int sign) = from.Y < to.Y ? (from, to, 1) : (to, from, -1);
        float XAt(float y) => Math.Clamp(top.Towards(bottom, (y - top.Y) / (bottom.Y - top.Y)).X, 0, Box.Width);

        for (int row = Math.Max((int)top.Y, 0); row < Math.Min(bottom.Y, Box.Height); row++)
        {
            (float upper, float lower) = (Math.Max(top.Y, row), Math.Min(bottom.Y, row + 1));
            if (lower > upper)
                AddWithinRow(_changes.AsSpan(row * _stride, _stride), XAt(upper), XAt(lower), sign * (lower - upper));
        }
    }

    // Each pixel gets its share of the edge's height: for the part of itself right of the edge, and then for the rest.
    private void AddWithinRow(Span<float> changes, float oneEnd, float otherEnd, float height)
    {
        (float left, float right) = (Math.Min(oneEnd, otherEnd), Math.Max(oneEnd, otherEnd));
        for (int x = (int)left; x <= Math.Min((int)right, Box.Width - 1); x++)
        {
            (float enters, float leaves) = (Math.Max(left, x), Math.Min(right, x + 1));
            float share = right > left ? height * (leaves - enters) / (right - left) : height;
            float uncovered = ((enters + leaves) / 2) - x;
            changes[x] += share * (1 - uncovered);
            changes[x + 1] += share * uncovered;
        }
    }
}
