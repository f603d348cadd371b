namespace KeOS.Cosmos.Files;

/// <summary>A request in a form that an array can hold: its segments are a part of a list beside it.</summary>
internal readonly struct BlockRange(long sector, int sectorCount, int firstSegment, int segmentCount)
{
    public long Sector => sector;

    public int SectorCount => sectorCount;

    public int FirstSegment => firstSegment;

    public int SegmentCount => segmentCount;
}
