namespace KeOS.Cosmos.Memory;

/// <summary>The free frames that all CPUs share. Untouched memory is handed out from low to high.</summary>
internal sealed class FramePool
{
    private readonly RawSpinLock _lock = new();
    private readonly PhysicalRange[] _untouched;
    private int _range;
    private FrameList _freed;

    public FramePool(PhysicalRange[] ranges)
    {
        _untouched = ranges;
        foreach (PhysicalRange range in ranges)
            Count += (int)(range.Length / Page.Size);
    }

    public int Count { get; private set; }

    /// <summary>
    /// Moves up to <paramref name="wanted"/> frames to the list, leaving at least <paramref name="keep"/>.
    /// </summary>
    public void Take(ref FrameList destination, int wanted, int keep)
    {
        Span<FrameInfo> table = Frames.Table;
        using RawSpinGuard guard = _lock.Lock();
        for (; wanted > 0 && Count > keep; wanted--, Count--)
            destination.Push(table, _freed.Count > 0 ? _freed.Pop(table) : TakeUntouched());
    }

    public void Give(ref FrameList source)
    {
        using RawSpinGuard guard = _lock.Lock();
        Count += source.Count;
        _freed.Absorb(ref source);
    }

    private int TakeUntouched()
    {
        while (_untouched[_range].Length == 0)
            _range++;
        Pa start = _untouched[_range].Start;
        _untouched[_range] = _untouched[_range] with { Start = start + Page.Size };
        return (int)start.FrameNumber;
    }
}
