using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Collects reads or writes, and merges neighbours, and gives the device several at once.</summary>
public sealed class BlockBatch(BlockDevice device, BlockOperation operation, int capacity = 0)
{
    private readonly List<long> _sectors = new(capacity);
    private readonly List<BlockSegment> _segments = new(capacity);
    private bool _isSorted = true;

    /// <summary>How many parts wait to be submitted.</summary>
    public int Count => _sectors.Count;

    /// <summary>Adds part of a frame, which the caller keeps alive until <see cref="Submit"/> returns.</summary>
    public void Add(long sector, PageRef page, int offset, int length)
    {
        _isSorted &= Count == 0 || _sectors[^1] < sector;
        _sectors.Add(sector);
        _segments.Add(new BlockSegment(page.Address + (ulong)offset, length));
    }

    /// <summary>Carries out the requests, or after a failure only some of them, and empties the batch.</summary>
    public Result Submit()
    {
        Span<long> sectors = CollectionsMarshal.AsSpan(_sectors);
        Span<BlockSegment> segments = CollectionsMarshal.AsSpan(_segments);
        if (!_isSorted)
            sectors.Sort(segments);

        Span<BlockRange> ranges = stackalloc BlockRange[Math.Min(Count, BlockRequests.MostRequests)];
        Result outcome = Result.Ok;
        for (int next = 0; next < sectors.Length && outcome.IsOk;)
        {
            int end = Math.Min(sectors.Length, next + BlockRequests.MostSegments);
            int count = 0;
            for (; count < ranges.Length && next < end; next += ranges[count++].SegmentCount)
                ranges[count] = MergeFrom(next, sectors[..end], segments);
            outcome = device.Transfer(operation, new BlockRequests(ranges[..count], segments));
        }

        Clear();
        return outcome;
    }

    /// <summary>Empties the batch without carrying it out.</summary>
    public void Clear()
    {
        _sectors.Clear();
        _segments.Clear();
        _isSorted = true;
    }

    private BlockRange MergeFrom(int first, Span<long> sectors, Span<BlockSegment> segments)
    {
        int limit = Math.Min(sectors.Length, first + device.MaxSegments);
        int mostSectors = device.MaxSectors;
        int sectorCount = 0;
        int next = first;
        for (; next < limit && sectors[next] == sectors[first] + sectorCount; next++)
        {
            int more = segments[next].Length / BlockDevice.SectorSize;
            if (sectorCount + more > mostSectors && next > first)
                break;
            sectorCount += more;
        }

        return new BlockRange(sectors[first], sectorCount, first, next - first);
    }
}
