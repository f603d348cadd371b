namespace KeOS.Cosmos.Devices;

/// <summary>
/// The one pointer that all the machine's mice and tablets move. Nothing draws it. Its events are raised as those of
/// <see cref="Keyboard"/> are.
/// </summary>
public static class Mouse
{
    private static int s_width = 1024;
    private static int s_height = 768;
    private static int s_x = 512;
    private static int s_y = 384;

    /// <summary>The pointer has moved.</summary>
    public static event Action<MouseEvent>? Moved;

    /// <summary>A button has gone down.</summary>
    public static event Action<MouseEvent>? Pressed;

    /// <summary>A button has come up, or its mouse has been unplugged.</summary>
    public static event Action<MouseEvent>? Released;

    /// <summary>The wheel has turned.</summary>
    public static event Action<MouseEvent>? Scrolled;

    /// <summary>The pointer's distance from the left edge, in pixels.</summary>
    public static int X => Math.Min(s_x, s_width - 1);

    /// <summary>The pointer's distance from the top edge, in pixels.</summary>
    public static int Y => Math.Min(s_y, s_height - 1);

    /// <summary>The buttons that are held now.</summary>
    public static MouseButtons Buttons { get; private set; }

    /// <summary>
    /// Sets the area that the pointer stays in and that a tablet spans, and puts the pointer in its middle. It becomes
    /// the whole screen at boot, and whenever the resolution changes.
    /// </summary>
    public static void SetArea(int width, int height)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        (s_width, s_height, s_x, s_y) = (width, height, width / 2, height / 2);
    }

    internal static void Move(int deltaX, int deltaY)
    {
        if (deltaX == 0 && deltaY == 0)
            return;
        s_x = (int)Math.Clamp((long)X + deltaX, 0, s_width - 1);
        s_y = (int)Math.Clamp((long)Y + deltaY, 0, s_height - 1);
        InputThread.Raise(Moved, Describe(deltaX: deltaX, deltaY: deltaY));
    }

    internal static void MoveTo(int tabletX, int tabletY) =>
        Move(ToPixel(tabletX, s_width) - X, ToPixel(tabletY, s_height) - Y);

    internal static void SetButton(MouseButtons button, bool isDown)
    {
        if (isDown == ((Buttons & button) != 0))
            return;
        Buttons ^= button;
        InputThread.Raise(isDown ? Pressed : Released, Describe(button));
    }

    internal static void Scroll(int wheel, int horizontalWheel) =>
        InputThread.Raise(Scrolled, Describe(wheel: wheel, horizontalWheel: horizontalWheel));

    // Rounded, because the host has rounded down on its way from a pixel to the tablet's units.
    private static int ToPixel(int position, int size) => (int)Math.Min(
        (((long)position * size) + (InputDevice.LargestPosition / 2)) / InputDevice.LargestPosition, size - 1);

    private static MouseEvent Describe(
        MouseButtons button = default, int deltaX = 0, int deltaY = 0, int wheel = 0, int horizontalWheel = 0) => new()
        {
            X = X,
            Y = Y,
            DeltaX = deltaX,
            DeltaY = deltaY,
            Button = button,
            Buttons = Buttons,
            Wheel = wheel,
            HorizontalWheel = horizontalWheel,
            Modifiers = Keyboard.Modifiers,
        };
}
