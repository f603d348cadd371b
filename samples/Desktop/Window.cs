using System.Drawing;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Graphics;

/// <summary>
/// A canvas with a title bar. To add a program to the desktop, derive from this and give it a button. One that is
/// <see cref="IDisposable"/> is disposed of when it closes.
/// </summary>
internal abstract class Window(string title, int width, int height)
{
    private const int TitleHeight = 28;
    private const int ShadowWidth = 6;

    /// <summary>The top left corner of the title bar, on the screen.</summary>
    public Point Place { get; set; }

    public Rectangle Frame => new(Place.X, Place.Y, Content.Width, TitleHeight + Content.Height);

    public Rectangle TitleBar => Frame with { Height = TitleHeight };

    public Rectangle CloseButton => new(Frame.Right - TitleHeight, Frame.Top, TitleHeight, TitleHeight);

    /// <summary>All that <see cref="Draw"/> changes.</summary>
    public Rectangle Extent => Rectangle.Inflate(Frame, ShadowWidth, ShadowWidth);

    protected Canvas Content { get; } = new(width, height);

    /// <summary>Brings the content up to date, and tells whether it has changed.</summary>
    public virtual bool Update() => false;

    public virtual void Type(KeyEvent key)
    {
    }

    /// <summary>The button has gone down in the content. The result, if any, is told where the pointer goes.</summary>
    public virtual Action<Point>? StartStroke(Point pointer) => null;

    public void Draw(Canvas screen, bool isInFront)
    {
        for (int ring = 1; ring <= ShadowWidth; ring++)
            screen.DrawRectangle(Color.FromArgb(120 / ring, Color.Black), Rectangle.Inflate(Frame, ring, ring));
        screen.DrawFilledRectangle(isInFront ? Theme.Accent : Theme.Panel, TitleBar);
        screen.DrawString(title, Theme.Font, Color.White, Place.X + 10, Place.Y + 6);

        Rectangle cross = Rectangle.Inflate(CloseButton, -10, -10);
        screen.DrawLine(Color.White, cross.Left, cross.Top, cross.Right, cross.Bottom);
        screen.DrawLine(Color.White, cross.Left, cross.Bottom, cross.Right, cross.Top);
        screen.DrawImage(Content, Place.X, Place.Y + TitleHeight);
    }

    /// <summary>Turns a place on the screen into one in the content.</summary>
    protected Point Inside(Point pointer) => new(pointer.X - Place.X, pointer.Y - Place.Y - TitleHeight);
}
