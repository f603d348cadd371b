using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Shares the framebuffer between the console and those who borrow it.
/// <list type="bullet">
/// <item>The newest lease is shown, or else the console. Each keeps its contents in ordinary memory, and is drawn whole
/// when its turn comes again.</item>
/// <item>A write to the console changes only its text. A thread paints what changed, a moment later, so text that
/// scrolls by faster than anyone can read is never drawn at all.</item>
/// <item>There is always a painter for the present video mode, so a panic needs neither memory nor a driver.</item>
/// </list>
/// </summary>
internal sealed class Screen
{
    private const long ShortestRestNanoseconds = 15_000_000;
    private const long LongestRestNanoseconds = 250_000_000;
    private const int LapseCheckMilliseconds = 100;

    // Resting this many times as long as the last painting took bounds the painter's share of a CPU.
    private const int RestFactor = 20;

    private readonly RawMutex _lock = new();
    private readonly WaitQueue _changed = new();
    private readonly List<ScreenLease> _leases = [];
    private readonly ScreenFont _font;
    private Painter _console;
    private Painter _present;
    private ScreenLease? _holder;

    /// <summary>Nothing shows before <see cref="StartPainting"/>, except a panic.</summary>
    public Screen(ScreenMemory memory, ScreenFont font)
    {
        _font = font;
        _console = _present = new Painter(memory, font, Text);
        Mouse.SetArea(memory.Mode.Width, memory.Mode.Height);
    }

    public TextScreen Text { get; } = new(columns: 1, rows: 1);

    public ScreenMemory ConsoleMemory => _console.Memory;

    public VideoModes? Modes { get; set; }

    public Result StartPainting() => ThreadBase.StartBackground("screen", PaintChanges);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        Text.Write(bytes, out bool wasCleared);

        // Clearing also removes what programs drew. It cannot wait, or it would remove what they draw next.
        if (wasCleared)
            Paint(isAfresh: true);
        _changed.WakeOne();
    }

    public void WriteInPanic(ReadOnlySpan<byte> bytes) => _present.WriteInPanic(bytes);

    /// <summary>Gives the console another resolution. Fails with NotSupported if the card cannot show it.</summary>
    public Result Resize(Resolution resolution)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (resolution == ConsoleMemory.Resolution)
            return Result.Ok;
        if (_leases.Count > 0 || Modes?.Find(ConsoleMemory, resolution) is not { } memory)
            return KernelError.NotSupported;
        SwitchTo(_console = new Painter(memory, _font, Text));
        _changed.WakeOne();
        return Result.Ok;
    }

    public Result<ScreenLease> Lend(Resolution resolution)
    {
        using RawMutexGuard guard = _lock.Lock();
        Painter painter = _console;
        if (resolution != ConsoleMemory.Resolution)
        {
            if (Modes?.Find(ConsoleMemory, resolution) is not { } memory)
                return KernelError.NotSupported;
            painter = new Painter(memory, _font, new TextScreen(columns: 1, rows: 1));
        }

        var lease = new ScreenLease(this, painter);
        _leases.Add(lease);
        ShowNewest();
        return lease;
    }

    public void Show(ScreenLease lease, int x, int y, int width, int height)
    {
        using RawMutexGuard guard = _lock.Lock();
        ObjectDisposedException.ThrowIf(lease.IsDisposed, lease);
        lease.User = KernelThread.Current;
        if (lease == _holder)
        {
            lease.Copy(x, y, width, height);
            return;
        }

        if (!_leases.Contains(lease))
            _leases.Add(lease);
        ShowNewest();
    }

    public void TakeBack(ScreenLease lease)
    {
        using RawMutexGuard guard = _lock.Lock();
        lease.IsDisposed = true;
        ShowNewest();
    }

    private void PaintChanges()
    {
        while (true)
        {
            int ticket = _changed.Ticket;
            long started = Clock.Nanoseconds;
            Paint(isAfresh: false);

            long rest = RestFactor * (Clock.Nanoseconds - started);
            rest = Math.Clamp(rest, ShortestRestNanoseconds, LongestRestNanoseconds);
            ThreadBase.SleepUntil(Deadline.AfterNanoseconds(rest));
            _changed.Wait(
                ticket, _holder is null ? Deadline.Never : Deadline.AfterMilliseconds(LapseCheckMilliseconds));
        }
    }

    private void Paint(bool isAfresh)
    {
        using RawMutexGuard guard = _lock.Lock();
        ShowNewest();
        if (isAfresh)
            _console.Forget();
        if (_holder is null)
            _console.Paint();
    }

    private void ShowNewest()
    {
        _leases.RemoveAll(static lease => lease.HasLapsed);
        ScreenLease? newest = _leases is [.., var last] ? last : null;
        if (newest == _holder)
            return;

        _holder = newest;
        SwitchTo(newest?.Painter ?? _console);
        if (newest is null)
            _console.Paint();
        else
            newest.Copy(0, 0, newest.Resolution.Width, newest.Resolution.Height);
        _changed.WakeOne();
    }

    private void SwitchTo(Painter painter)
    {
        Resolution resolution = painter.Memory.Resolution;
        if (resolution != _present.Memory.Resolution)
        {
            Mouse.SetArea(resolution.Width, resolution.Height);
            Modes!.Use(resolution);
        }

        _present = painter;
        painter.Forget();
    }
}
