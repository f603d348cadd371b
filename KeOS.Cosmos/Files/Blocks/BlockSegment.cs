using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Memory for whole sectors, aligned to a sector and within one frame. It may lie above 4 GiB.</summary>
public readonly struct BlockSegment
{
    /// <summary>A part of a frame, which the caller keeps alive for as long as it uses the segment.</summary>
    public BlockSegment(PageRef page, int offset, int length)
        : this(page.Address + (ulong)offset, page.Bytes.Slice(offset, length).Length)
    {
    }

    internal BlockSegment(Pa address, int length) => (Address, Length) = (address, length);

    /// <summary>Where it is, for a controller that moves the data itself.</summary>
    public Pa Address { get; }

    /// <summary>Its size in bytes.</summary>
    public int Length { get; }

    /// <summary>Its contents, for a driver that moves the data with the CPU.</summary>
    public Span<byte> Bytes => PhysicalMemory.Bytes(Address, Length);

    /// <summary>How many sectors some segments hold together.</summary>
    public static int CountSectors(ReadOnlySpan<BlockSegment> segments)
    {
        int count = 0;
        foreach (BlockSegment segment in segments)
            count += segment.Length / BlockDevice.SectorSize;
        return count;
    }
}
