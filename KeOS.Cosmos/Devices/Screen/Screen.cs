namespace KeOS.Cosmos.Devices;

/// <summary>
/// The text console on the framebuffer. A writer only changes a grid of characters. A thread paints what changed, a
/// moment later, so text that scrolls by faster than anyone can read is never drawn at all.
/// </summary>
internal sealed class Screen
{
    private const long ShortestRestNanoseconds = 15_000_000;
    private const long LongestRestNanoseconds = 250_000_000;

    // Resting this many times as long as the last painting took bounds the painter's share of a CPU.
    private const int RestFactor = 20;

    private readonly RawMutex _lock = new();
    private readonly RawMutex _paintingLock = new();
    private readonly WaitQueue _changed = new();
    private readonly Painter _painter;
    private readonly TextGrid _grid;
    private readonly AnsiDecoder _decoder;
    private readonly Cell[] _snapshot;
    private bool _hasPanicked;

    private Screen(Painter painter)
    {
        _painter = painter;
        _grid = new TextGrid(painter.Columns, painter.Rows);
        _decoder = new AnsiDecoder(_grid);
        _snapshot = new Cell[painter.Columns * painter.Rows];
    }

    public int Columns => _grid.Columns;

    public int Rows => _grid.Rows;

    public (int Row, int Column) Cursor => (_grid.Row, _grid.Column);

    /// <summary>Needs no threads yet. Nothing shows before <see cref="StartPainting"/>, except a panic.</summary>
    public static Result<Screen> Open(BootFramebuffer format)
    {
        if (!Painter.CanDrawOn(format))
            return KernelError.NotSupported;
        if (Machine.Bus.Map(format.Address, format.BytesPerRow * format.Height, DeviceMemoryKind.Framebuffer)
            .Fails(out DeviceMemory? pixels, out KernelError error))
        {
            return error;
        }

        return new Screen(new Painter(format, pixels));
    }

    public Result StartPainting() => ThreadBase.StartBackground("screen", PaintChanges);

    /// <summary>Takes UTF-8 with escape sequences. A line feed also returns to the first column.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        bool wasCleared;
        using (_lock.Lock())
        {
            _decoder.Write(bytes);
            (wasCleared, _grid.WasCleared) = (_grid.WasCleared, false);
        }

        // Clearing also removes what programs drew. It cannot wait, or it would remove what they draw next.
        if (wasCleared)
            Paint(isAfresh: true);
        _changed.WakeOne();
    }

    /// <summary>Shows text at once, without locking or allocating. Only after the other CPUs have stopped.</summary>
    public void WriteInPanic(ReadOnlySpan<byte> bytes)
    {
        if (!_hasPanicked)
        {
            _hasPanicked = true;
            _decoder.Reset();
            _painter.Forget();
        }

        _decoder.Write(bytes);
        TakeSnapshot();
        _painter.Paint(_snapshot);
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
            _changed.Wait(ticket);
        }
    }

    private void Paint(bool isAfresh)
    {
        using RawMutexGuard guard = _paintingLock.Lock();
        using (_lock.Lock())
            TakeSnapshot();
        if (isAfresh)
            _painter.Forget();
        _painter.Paint(_snapshot);
    }

    private void TakeSnapshot()
    {
        _grid.CopyTo(_snapshot);
        ref Cell cursor = ref _snapshot[(_grid.Row * Columns) + _grid.Column];
        if (_grid.ShowsCursor)
            cursor = cursor.Reversed;
    }
}
