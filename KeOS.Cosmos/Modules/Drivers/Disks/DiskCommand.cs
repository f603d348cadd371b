using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>What a <see cref="CommandQueue"/> is asked to do: a read, a write, or without any data a flush.</summary>
internal readonly ref struct DiskCommand(
    BlockDevice disk, BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> data)
{
    public BlockDevice Disk { get; } = disk;

    public BlockOperation Operation { get; } = operation;

    /// <summary>The first sector, counted in the disk's native ones.</summary>
    public long NativeSector { get; } = sector / (disk.NativeSectorSize / BlockDevice.SectorSize);

    public int NativeCount { get; } = sectorCount / (disk.NativeSectorSize / BlockDevice.SectorSize);

    public ReadOnlySpan<BlockSegment> Data { get; } = data;

    public bool IsFlush => Data.IsEmpty;

    public static DiskCommand Flush(BlockDevice disk) => new(disk, BlockOperation.Write, 0, 0, []);

    public override string ToString() =>
        IsFlush ? "flushing the cache"
        : $"{(Operation == BlockOperation.Read ? "reading" : "writing")} at {NativeSector}";
}
