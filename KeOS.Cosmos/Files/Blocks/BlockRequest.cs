namespace KeOS.Cosmos.Files;

/// <summary>Consecutive sectors, and the memory that they come from or go to.</summary>
public readonly ref struct BlockRequest
{
    internal BlockRequest(long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        (Sector, SectorCount) = (sector, sectorCount);
        Segments = segments;
    }

    /// <summary>The first sector.</summary>
    public long Sector { get; }

    /// <summary>How many there are.</summary>
    public int SectorCount { get; }

    /// <summary>Their memory, in order.</summary>
    public ReadOnlySpan<BlockSegment> Segments { get; }
}
