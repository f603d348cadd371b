using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Graphics;

/// <summary>
/// A canvas that takes the console's place on the screen. Nothing that is drawn shows before <see cref="Display()"/>.
/// The console comes back when the canvas is disposed of, or when the thread that last displayed it ends.
/// </summary>
public sealed class ScreenCanvas : Canvas, IDisposable
{
    private readonly ScreenLease _lease;

    private ScreenCanvas(ScreenLease lease)
        : base(lease.Resolution.Width, lease.Resolution.Height, lease.Pixels)
    {
        _lease = lease;
        Clear(Color.Black);
    }

    /// <summary>Takes the screen, at the console's resolution.</summary>
    /// <exception cref="NotSupportedException">The machine has no screen.</exception>
    public static ScreenCanvas Open() => Open(SystemScreen.Resolution ?? default);

    /// <summary>Takes the screen, and changes its resolution for as long as the canvas is shown.</summary>
    /// <exception cref="NotSupportedException">The machine has no screen, or cannot show that resolution.</exception>
    public static ScreenCanvas Open(int width, int height) => Open(new Resolution(width, height));

    /// <summary>Copies the canvas to the screen.</summary>
    public void Display() => Display(Bounds);

    /// <summary>Copies a part of the canvas to the screen, which is quicker when little has changed.</summary>
    public void Display(Rectangle area)
    {
        area = Overlap(Bounds, area.X, area.Y, area.Width, area.Height);
        _lease.Show(area.X, area.Y, area.Width, area.Height);
    }

    /// <summary>Gives the screen back.</summary>
    public void Dispose() => _lease.Dispose();

    private static ScreenCanvas Open(Resolution resolution) =>
        SystemScreen.Borrow(resolution).TryGet(out ScreenLease? lease) ? new ScreenCanvas(lease)
        : throw new NotSupportedException(SystemScreen.Resolution is { } present
            ? $"The screen cannot be changed from {present} to {resolution}."
            : "This machine has no screen.");
}
