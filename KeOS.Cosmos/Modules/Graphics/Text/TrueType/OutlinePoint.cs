namespace KeOS.Cosmos.Graphics;

/// <summary>A point of a glyph's closed contours. One that is off the curve bends the curve towards itself.</summary>
internal readonly record struct OutlinePoint(float X, float Y, bool IsOnCurve = true, bool EndsContour = false)
{
    public OutlinePoint Towards(OutlinePoint other, float share) =>
        new(X + ((other.X - X) * share), Y + ((other.Y - Y) * share));
}
