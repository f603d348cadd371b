using System.Drawing;

/// <summary>A sheet to draw on with the mouse. Each stroke has the next colour.</summary>
internal sealed class SketchWindow : Window
{
    private static readonly Color[] s_inks = [Color.Crimson, Color.SeaGreen, Color.RoyalBlue, Color.DarkOrange];

    private int _strokes;
    private bool _hasChanged;

    public SketchWindow()
        : base("Sketch", 320, 200) => Content.Clear(Color.White);

    public override bool Update() => Interlocked.Exchange(ref _hasChanged, false);

    public override Action<Point> StartStroke(Point pointer)
    {
        Color ink = s_inks[_strokes++ % s_inks.Length];
        Point last = Inside(pointer);
        void Extend(Point onScreen)
        {
            Point next = Inside(onScreen);
            Content.DrawLine(ink, last.X, last.Y, next.X, next.Y, thickness: 5);
            Content.DrawFilledCircle(ink, next.X, next.Y, 2);
            (last, _hasChanged) = (next, true);
        }

        Extend(pointer);
        return Extend;
    }
}
