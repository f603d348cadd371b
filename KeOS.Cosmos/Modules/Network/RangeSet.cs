using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// A set of positions, kept as a few ranges in order. It says which parts of a stream or a datagram have arrived.
/// </summary>
internal sealed class RangeSet
{
    public const int MostRanges = 64;

    private readonly List<(long Start, long End)> _ranges = [];

    /// <summary>No two of them touch.</summary>
    public ReadOnlySpan<(long Start, long End)> Ranges => CollectionsMarshal.AsSpan(_ranges);

    public bool IsEmpty => _ranges.Count == 0;

    /// <summary>Fails, and changes nothing, if that would make too many ranges.</summary>
    public bool TryAdd(long start, long end)
    {
        int first = 0;
        while (first < _ranges.Count && _ranges[first].End < start)
            first++;
        int last = first;
        for (; last < _ranges.Count && _ranges[last].Start <= end; last++)
            (start, end) = (Math.Min(start, _ranges[last].Start), Math.Max(end, _ranges[last].End));

        if (first == last && _ranges.Count == MostRanges)
            return false;
        _ranges.RemoveRange(first, last - first);
        _ranges.Insert(first, (start, end));
        return true;
    }

    public void RemoveBelow(long position)
    {
        while (!IsEmpty && _ranges[0].End <= position)
            _ranges.RemoveAt(0);
        if (!IsEmpty && _ranges[0].Start < position)
            _ranges[0] = (position, _ranges[0].End);
    }

    public void Clear() => _ranges.Clear();

    /// <summary>How many of the positions from start to end it lacks.</summary>
    public long CountMissing(long start, long end)
    {
        long missing = Math.Max(end - start, 0);
        foreach ((long from, long to) in Ranges)
            missing -= Math.Max(Math.Min(to, end) - Math.Max(from, start), 0);
        return missing;
    }

    /// <summary>The first positions that it lacks from start on, as far as they reach.</summary>
    public (long Start, long End) GapFrom(long start)
    {
        foreach ((long from, long to) in Ranges)
        {
            if (from > start)
                return (start, from);
            start = Math.Max(start, to);
        }

        return (start, long.MaxValue);
    }
}
