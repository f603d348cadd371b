namespace KeOS.Cosmos.Files;

/// <summary>Requests of one direction that do not depend on each other, so a disk may work on all at once.</summary>
public ref struct BlockRequests
{
    /// <summary>The most requests that a disk is given at once.</summary>
    internal const int MostRequests = 32;

    /// <summary>The most segments that they have together.</summary>
    internal const int MostSegments = 1024;

    private readonly ReadOnlySpan<BlockRange> _ranges;
    private readonly ReadOnlySpan<BlockSegment> _segments;
    private long _offset;
    private int _position = -1;

    internal BlockRequests(ReadOnlySpan<BlockRange> ranges, ReadOnlySpan<BlockSegment> segments)
    {
        _ranges = ranges;
        _segments = segments;
    }

    /// <summary>How many there are.</summary>
    public readonly int Count => _ranges.Length;

    /// <summary>For <c>foreach</c>.</summary>
    public readonly BlockRequest Current => this[_position];

    /// <summary>One of them.</summary>
    public readonly BlockRequest this[int index]
    {
        get
        {
            ref readonly BlockRange range = ref _ranges[index];
            return new BlockRequest(
                _offset + range.Sector, range.SectorCount, _segments.Slice(range.FirstSegment, range.SegmentCount));
        }
    }

    /// <summary>For <c>foreach</c>.</summary>
    public readonly BlockRequests GetEnumerator() => this;

    /// <summary>For <c>foreach</c>.</summary>
    public bool MoveNext() => ++_position < _ranges.Length;

    /// <summary>The same requests, so many sectors further on.</summary>
    internal readonly BlockRequests Shifted(long sectors) => this with { _offset = _offset + sectors };
}
