using System.Drawing;
using KeOS.Cosmos.Graphics;

/// <summary>A row of buttons along the bottom of the screen.</summary>
internal sealed class Taskbar(Rectangle screen, params (string Label, Action Act)[] buttons)
{
    private const int Height = 40;
    private const int ButtonWidth = 96;
    private const int Gap = 6;

    public int Top => screen.Bottom - Height;

    public void Draw(Canvas canvas)
    {
        canvas.DrawFilledRectangle(Color.FromArgb(150, Color.Black), 0, Top, screen.Width, Height);
        for (int index = 0; index < buttons.Length; index++)
        {
            (Rectangle button, string label) = (ButtonAt(index), buttons[index].Label);
            Point corner = button.Location + ((button.Size - Theme.Font.MeasureString(label)) / 2);
            canvas.DrawFilledRectangle(Theme.Panel, button);
            canvas.DrawString(label, Theme.Font, Color.White, corner.X, corner.Y);
        }
    }

    /// <summary>Presses the button under the pointer, and tells whether the pointer is on the bar at all.</summary>
    public bool Click(Point pointer)
    {
        for (int index = 0; index < buttons.Length; index++)
        {
            if (ButtonAt(index).Contains(pointer))
                buttons[index].Act();
        }

        return pointer.Y >= Top;
    }

    private Rectangle ButtonAt(int index) =>
        new(Gap + (index * (ButtonWidth + Gap)), Top + Gap, ButtonWidth, Height - (2 * Gap));
}
