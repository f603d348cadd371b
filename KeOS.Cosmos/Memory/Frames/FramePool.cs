using System.Collections;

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

    /// <summary>
    /// Takes consecutive frames whose numbers lie below a limit. That is quick while untouched memory lasts, as it does
    /// when drivers start. Later it looks at every free frame.
    /// </summary>
    public bool TryTakeRun(int count, int limit, int keep, out Pa start)
    {
        using (_lock.Lock())
        {
            if (Count - count >= keep && TryTakeUntouchedRun(count, limit, out start))
                return true;
        }

        var isFree = new BitArray(limit);
        start = default;
        using RawSpinGuard guard = _lock.Lock();
        return Count - count >= keep && TryTakeFreedRun(count, isFree, out start);
    }

    public void Give(ref FrameList source)
    {
        using RawSpinGuard guard = _lock.Lock();
        Count += source.Count;
        _freed.Absorb(ref source);
    }

    private bool TryTakeUntouchedRun(int count, int limit, out Pa start)
    {
        ulong length = (ulong)count * Page.Size;
        foreach (ref PhysicalRange range in _untouched.AsSpan(_range))
        {
            start = range.Start;
            if (range.Length < length || (start + length).FrameNumber > (ulong)limit)
                continue;
            range = range with { Start = start + length };
            Count -= count;
            return true;
        }

        start = default;
        return false;
    }

    private bool TryTakeFreedRun(int count, BitArray isFree, out Pa start)
    {
        Span<FrameInfo> table = Frames.Table;
        FrameList seen = default;
        while (_freed.Count > 0)
        {
            int frame = _freed.Pop(table);
            seen.Push(table, frame);
            if (frame < isFree.Length)
                isFree[frame] = true;
        }

        int end = 0;
        int length = 0;
        while (length < count && end < isFree.Length)
            length = isFree[end++] ? length + 1 : 0;

        bool isFound = length == count;
        while (seen.Count > 0)
        {
            int frame = seen.Pop(table);
            if (!isFound || frame < end - count || frame >= end)
                _freed.Push(table, frame);
        }

        start = isFound ? new Pa((ulong)(end - count) * Page.Size) : default;
        Count -= isFound ? count : 0;
        return isFound;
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
