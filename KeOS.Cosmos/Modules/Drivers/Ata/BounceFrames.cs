using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Low frames that stand in for memory which a controller cannot reach. One request uses them at a time.
/// </summary>
internal sealed class BounceFrames
{
    private const int FrameCount = 32;

    private readonly ulong _limit;
    private readonly DmaBuffer _frames;
    private readonly BlockSegment[] _staged;

    private BounceFrames(int addressBits, DmaBuffer frames, int maxSegments)
    {
        _limit = 1UL << addressBits;
        _frames = frames;
        _staged = new BlockSegment[maxSegments];
    }

    /// <summary>Null if there is no low memory to be had.</summary>
    public static BounceFrames? Create(Device device, int addressBits, int maxSegments) =>
        device.AllocateDma(FrameCount * Page.Size, addressBits).TryGet(out DmaBuffer? frames)
            ? new BounceFrames(addressBits, frames, maxSegments)
            : null;

    /// <summary>Gives reachable segments for as long a start of the request as the frames allow.</summary>
    public ReadOnlySpan<BlockSegment> Stage(BlockOperation operation, ReadOnlySpan<BlockSegment> segments)
    {
        int count = 0;
        for (int used = 0; count < segments.Length; count++)
        {
            BlockSegment segment = _staged[count] = segments[count];
            if (segment.Address.Value < _limit)
                continue;
            if (used == FrameCount)
                break;
            _staged[count] = _frames.Segment(used++ * Page.Size, segment.Length);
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
