using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Collects reads or writes, and gives them to the device in order with neighbours merged.</summary>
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

    /// <summary>Carries out the requests up to the first that fails, and empties the batch.</summary>
    public Result Submit()
    {
        Span<long> sectors = CollectionsMarshal.AsSpan(_sectors);
        Span<BlockSegment> segments = CollectionsMarshal.AsSpan(_segments);
        if (!_isSorted)
            sectors.Sort(segments);

        Result outcome = Result.Ok;
        for (int first = 0, count; first < sectors.Length && outcome.IsOk; first += count)
        {
            count = CountNeighbours(sectors[first..], segments[first..]);
            outcome = device.Transfer(operation, sectors[first], segments.Slice(first, count));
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

    private int CountNeighbours(Span<long> sectors, Span<BlockSegment> segments)
    {
        int limit = Math.Min(sectors.Length, device.MaxSegments);
        long lastAllowed = sectors[0] + device.MaxSectors;
        long next = sectors[0];
        int count = 0;
        while (count < limit && sectors[count] == next)
        {
            next += segments[count].Length / BlockDevice.SectorSize;
            if (next > lastAllowed)
                break;
            count++;
        }

        return count;
    }
}
