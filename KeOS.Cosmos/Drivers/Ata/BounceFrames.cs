using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Low frames that stand in for memory which a controller cannot reach. One request uses them at a time.
/// </summary>
internal sealed class BounceFrames
{
    private const int FrameCount = 32;

    private readonly ulong _limit;
    private readonly Page[] _frames;
    private readonly BlockSegment[] _staged;

    private BounceFrames(ulong limit, Page[] frames, int maxSegments)
    {
        _limit = limit;
        _frames = frames;
        _staged = new BlockSegment[maxSegments];
    }

    /// <summary>Null if there is no low frame to be had.</summary>
    public static BounceFrames? Create(ulong limit, int maxSegments)
    {
        List<Page> frames = [];
        while (frames.Count < FrameCount && DmaFrames.TryAllocate(limit, out Page frame))
            frames.Add(frame);
        return frames.Count > 0 ? new BounceFrames(limit, [.. frames], maxSegments) : null;
    }

    /// <summary>Gives reachable segments for as long a start of the request as the frames allow.</summary>
    public ReadOnlySpan<BlockSegment> Stage(BlockOperation operation, ReadOnlySpan<BlockSegment> segments)
    {
        int count = 0;
        for (int used = 0; count < segments.Length; count++)
        {
            BlockSegment segment = _staged[count] = segments[count];
            if (segment.Address.Value < _limit)
                continue;
            if (used == _frames.Length)
                break;
            _staged[count] = segment with { Address = _frames[used++].Address };
            if (operation == BlockOperation.Write)
                segment.Bytes.CopyTo(_staged[count].Bytes);
        }

        return _staged.AsSpan(0, count);
    }

    /// <summary>After a read, moves what arrived in the stand-ins to the segments that were staged.</summary>
    public void Deliver(ReadOnlySpan<BlockSegment> segments)
    {
        for (int index = 0; index < segments.Length; index++)
        {
            if (segments[index].Address.Value >= _limit)
                _staged[index].Bytes.CopyTo(segments[index].Bytes);
        }
    }
}
