using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The screen, on loan from the console. The loan ends with <see cref="Dispose"/>. It also lapses, until the next
/// <see cref="Show"/>, when the thread that last used it ends, so code that throws cannot leave the console hidden.
/// </summary>
public sealed class ScreenLease : IDisposable
{
    private readonly Screen _screen;
    private readonly uint[] _pixels;

    internal ScreenLease(Screen screen, Painter painter)
    {
        (_screen, Painter) = (screen, painter);
        _pixels = new uint[Resolution.Width * Resolution.Height];
    }

    /// <summary>The screen's size while it shows this.</summary>
    public Resolution Resolution => Painter.Memory.Resolution;

    /// <summary>
    /// A picture in ordinary memory, row by row. Each pixel is 0xRRGGBB, and its top byte is ignored.
    /// </summary>
    public System.Memory<uint> Pixels => _pixels;

    /// <summary>Where a panic goes while this is shown.</summary>
    internal Painter Painter { get; }

    internal KernelThread User { get; set; } = KernelThread.Current;

    internal bool IsDisposed { get; set; }

    internal bool HasLapsed => IsDisposed || User.JoinUntil(new Deadline(0)).IsOk;

    /// <summary>
    /// Copies a rectangle of <see cref="Pixels"/> to the screen, unless a newer lease covers this one.
    /// </summary>
    public void Show(int x, int y, int width, int height)
    {
        if ((x | y | width | height) < 0 || x > Resolution.Width - width || y > Resolution.Height - height)
            throw new ArgumentException("The rectangle does not lie on the screen.");
        _screen.Show(this, x, y, width, height);
    }

    /// <summary>Gives the screen back to whoever had it before.</summary>
    public void Dispose() => _screen.TakeBack(this);

    internal void Copy(int x, int y, int width, int height)
    {
        if (width == Resolution.Width && Painter.Memory.HasNoGaps)
        {
            Painter.Memory.Put(0, y, _pixels.AsSpan(y * width, height * width));
            return;
        }

        for (int row = y; row < y + height; row++)
            Painter.Memory.Put(x, row, _pixels.AsSpan((row * Resolution.Width) + x, width));
    }
}
