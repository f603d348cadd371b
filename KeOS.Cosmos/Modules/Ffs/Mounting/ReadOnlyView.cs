using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>A device that refuses writes, for looking at a disk that may be someone else's.</summary>
internal sealed class ReadOnlyView(BlockDevice device) : BlockDevice(device.Name, device.SectorCount)
{
    public override bool IsReadOnly => true;

    public override int MaxSegments => device.MaxSegments;

    public override int MaxSectors => device.MaxSectors;

    public override Result Flush() => Result.Ok;

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments) =>
        device.Transfer(operation, sector, segments);
}
