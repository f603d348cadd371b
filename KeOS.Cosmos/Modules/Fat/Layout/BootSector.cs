using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// Where a FAT volume keeps what (Microsoft's FAT specification, section 3): reserved sectors, the copies of the table,
/// on FAT12 and FAT16 the root directory, and then the clusters. Places are in the block layer's sectors.
/// </summary>
internal sealed class BootSector
{
    /// <summary>The table's first two entries stand for no cluster.</summary>
    public const int FirstCluster = 2;

    private const int SectorSizeOffset = 11, ClusterSectorsOffset = 13, ReservedOffset = 14, TableCountOffset = 16;
    private const int RootSlotsOffset = 17, ShortTotalOffset = 19, MediaOffset = 21, ShortTableSizeOffset = 22;
    private const int LongTotalOffset = 32, LongTableSizeOffset = 36, MirroringOffset = 40, VersionOffset = 42;
    private const int RootClusterOffset = 44, HintsOffset = 48;
    private const int ShortStateOffset = 37, LongStateOffset = 65;
    private const int OnlyOneTableIsUsed = 0x80;
    private const int MostOfFat12 = 4084, MostOfFat16 = 65524, MostOfFat32 = 0x0FFF_FFF5;

    private readonly byte[] _bytes;
    private readonly long _totalSectors;

    /// <summary>Takes a sector that <see cref="Recognises"/> has accepted.</summary>
    public BootSector(byte[] bytes)
    {
        _bytes = bytes;
        int scale = Half(SectorSizeOffset) / BlockDevice.SectorSize;
        bool isFat32 = Half(ShortTableSizeOffset) == 0;
        int reserved = Half(ReservedOffset);
        _totalSectors = scale * (Half(ShortTotalOffset) is > 0 and int total ? total : Word(LongTotalOffset));
        ClusterSectors = scale * bytes[ClusterSectorsOffset];
        TableSectors = scale * (isFat32 ? Word(LongTableSizeOffset) : Half(ShortTableSizeOffset));
        RootSector = (scale * reserved) + (bytes[TableCountOffset] * TableSectors);
        RootSize = isFat32 ? 0 : Half(RootSlotsOffset) * Slot.Size;
        DataSector = RootSector + (scale * ((RootSize + Half(SectorSizeOffset) - 1) / Half(SectorSizeOffset)));

        // The number of clusters alone tells FAT12 from FAT16. A table may be too short for the last few.
        long clusters = Math.Max(0, _totalSectors - DataSector) / ClusterSectors;
        Bits = isFat32 ? 32 : clusters <= MostOfFat12 ? 12 : 16;
        clusters = Math.Min(clusters, (TableSectors * BlockDevice.SectorSize * 8 / Bits) - FirstCluster);
        ClusterCount = (int)Math.Min(clusters, isFat32 ? MostOfFat32 : MostOfFat16);

        bool isMirrored = !isFat32 || (bytes[MirroringOffset] & OnlyOneTableIsUsed) == 0;
        TableCount = isMirrored ? bytes[TableCountOffset] : 1;
        TableSector = (scale * reserved) + (isMirrored ? 0 : (bytes[MirroringOffset] & 0xF) * TableSectors);
        RootCluster = isFat32 ? (int)Word(RootClusterOffset) : 0;
        HintsSector = isFat32 && Half(HintsOffset) < reserved ? scale * Half(HintsOffset) : 0;
    }

    /// <summary>The width of the table's entries: 12, 16 or 32.</summary>
    public int Bits { get; }

    public int ClusterSectors { get; }

    public int ClusterSize => ClusterSectors * BlockDevice.SectorSize;

    public int ClusterCount { get; }

    /// <summary>The first of the tables that are in use.</summary>
    public long TableSector { get; }

    public long TableSectors { get; }

    public int TableCount { get; }

    public long RootSector { get; }

    /// <summary>In bytes, or 0 where the root directory is in clusters like any other.</summary>
    public int RootSize { get; }

    public int RootCluster { get; }

    public long DataSector { get; }

    /// <summary>Where FAT32 notes how many clusters are free, or 0.</summary>
    public long HintsSector { get; }

    public ReadOnlySpan<byte> Bytes => _bytes;

    /// <summary>The mark by which Linux and Windows know that it was not unmounted.</summary>
    public bool IsDirty
    {
        get => (State & 1) != 0;
        set => State = (byte)((State & ~1) | (value ? 1 : 0));
    }

    private ref byte State => ref _bytes[Bits == 32 ? LongStateOffset : ShortStateOffset];

    /// <summary>FAT has no magic number, but no other format has sensible values in all of these fields.</summary>
    public static bool Recognises(ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadUInt16LittleEndian(bytes[SectorSizeOffset..]) is 512 or 1024 or 2048 or 4096
        && int.IsPow2(bytes[ClusterSectorsOffset])
        && BinaryPrimitives.ReadUInt16LittleEndian(bytes[ReservedOffset..]) > 0
        && bytes[TableCountOffset] is > 0 and <= 4
        && bytes[MediaOffset] is 0xF0 or >= 0xF8;

    /// <summary>Why it cannot be a whole volume on a device of this size, or null.</summary>
    public string? FindFault(long deviceSectors) =>
        _totalSectors > deviceSectors ? "it is larger than its device"
        : ClusterCount < 1 ? "it has no room for clusters"
        : TableSector >= RootSector ? "the table that it uses does not exist"
        : Bits == 32 && Half(VersionOffset) != 0 ? "its version is unknown"
        : (Bits == 32 ? !IsCluster(RootCluster) : RootSize == 0) ? "it has no root directory"
        : null;

    public bool IsCluster(int number) => number >= FirstCluster && number < FirstCluster + ClusterCount;

    public long SectorOf(int cluster) => DataSector + ((long)(cluster - FirstCluster) * ClusterSectors);

    public int ClustersFor(long bytes) => (int)((bytes + ClusterSize - 1) / ClusterSize);

    private int Half(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(_bytes.AsSpan(offset));

    private long Word(int offset) => BinaryPrimitives.ReadUInt32LittleEndian(_bytes.AsSpan(offset));
}
