using System.Buffers.Binary;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Reads MBR and GPT partition tables. Entries that leave the disk or overlap an earlier one are ignored.
/// The tables count in the disk's native sectors, and so does this class.
/// </summary>
internal sealed class PartitionTable(BlockDevice disk)
{
    private const int MostPartitions = 256;

    // The master boot record.
    private const int EntriesOffset = 446;
    private const int EntrySize = 16;
    private const int PrimaryCount = 4;
    private const byte ProtectsGpt = 0xEE;

    // The GPT header (UEFI specification, section 5.3).
    private const int HeaderSizeOffset = 12;
    private const int HeaderCrcOffset = 16;
    private const int OwnSectorOffset = 24;
    private const int ArraySectorOffset = 72;
    private const int EntryCountOffset = 80;
    private const int EntrySizeOffset = 84;
    private const int ArrayCrcOffset = 88;
    private const int SmallestHeader = 92;
    private const int SmallestGptEntry = 128;
    private const int FirstSectorOffset = 32;
    private const int LastSectorOffset = 40;
    private const int LargestArray = 1 << 17;

    private static readonly Guid s_linuxData =
        new(0x0FC63DAF, 0x8483, 0x4772, 0x8E, 0x79, 0x3D, 0x69, 0xD8, 0x47, 0x7D, 0xE4);

    private static readonly Guid s_efiSystem =
        new(0xC12A7328, 0xF81F, 0x11D2, 0xBA, 0x4B, 0x00, 0xA0, 0xC9, 0x3E, 0xC9, 0x3B);

    private readonly List<Partition> _found = [];
    private readonly int _scale = disk.NativeSectorSize / BlockDevice.SectorSize;

    private long SectorCount => disk.SectorCount / _scale;

    /// <summary>The disk's partitions, or none if it has no valid table.</summary>
    public static Partition[] Read(BlockDevice disk)
    {
        var table = new PartitionTable(disk);
        if (!disk.IsOptical)
            table.ReadMbr();
        return [.. table._found];
    }

    private void ReadMbr()
    {
        MbrEntry[] entries = ReadBootRecord(0);
        if (Array.Exists(entries, entry => entry.Type == ProtectsGpt))
        {
            _ = TryReadGpt(1) || TryReadGpt(SectorCount - 1);
            return;
        }

        for (int index = 0; index < entries.Length; index++)
        {
            if (entries[index].HoldsData)
                Add(index + 1, entries[index].Start, entries[index].Count, entries[index].Kind);
        }

        if (Array.Find(entries, entry => entry.IsExtended) is { Start: > 0 } extended)
            ReadLogical(extended.Start);
    }

    // Each record describes one partition relative to itself, and the next record relative to the first.
    private void ReadLogical(long first)
    {
        long sector = first;
        for (int number = PrimaryCount + 1, left = MostPartitions; left > 0
            && ReadBootRecord(sector) is [var own, var link, ..]; left--)
        {
            if (own.HoldsData)
                Add(number++, sector + own.Start, own.Count, own.Kind);
            if (!link.IsExtended || link.Start == 0)
                return;
            sector = first + link.Start;
        }
    }

    private MbrEntry[] ReadBootRecord(long sector)
    {
        byte[] record = new byte[BlockDevice.SectorSize];
        if (!TryRead(sector, record) || record is not [.., 0x55, 0xAA])
            return [];
        var entries = new MbrEntry[PrimaryCount];
        for (int index = 0; index < PrimaryCount; index++)
        {
            // A FAT or NTFS boot sector has the same signature, and code where the boot flags would be.
            int at = EntriesOffset + (index * EntrySize);
            if (record[at] is not (0 or 0x80))
                return [];
            entries[index] = new MbrEntry(record[at + 4], Word(record, at + 8), Word(record, at + 12));
        }

        return entries;
    }

    private bool TryReadGpt(long sector)
    {
        byte[] header = new byte[BlockDevice.SectorSize];
        if (!TryRead(sector, header)
            || !header.AsSpan().StartsWith("EFI PART"u8)
            || Quad(header, OwnSectorOffset) != sector)
            return false;
        (uint headerSize, uint headerCrc) = (Word(header, HeaderSizeOffset), Word(header, HeaderCrcOffset));
        (long count, long size) = (Word(header, EntryCountOffset), Word(header, EntrySizeOffset));
        header.AsSpan(HeaderCrcOffset, sizeof(uint)).Clear();
        if (headerSize is < SmallestHeader or > BlockDevice.SectorSize
            || Crc32.Of(header.AsSpan(0, (int)headerSize)) != headerCrc
            || size is < SmallestGptEntry or > LargestArray || count * size > LargestArray)
            return false;

        byte[] array =
            new byte[((count * size) + BlockDevice.SectorSize - 1) / BlockDevice.SectorSize * BlockDevice.SectorSize];
        if (!TryRead(Quad(header, ArraySectorOffset), array)
            || Crc32.Of(array.AsSpan(0, (int)(count * size))) != Word(header, ArrayCrcOffset))
            return false;
        for (int index = 0; index < count; index++)
        {
            int at = index * (int)size;
            (long start, long last) = (Quad(array, at + FirstSectorOffset), Quad(array, at + LastSectorOffset));
            var type = new Guid(array.AsSpan(at, 16));
            if (type != Guid.Empty && last >= start)
                Add(index + 1, start, last - start + 1, KindOf(type));
        }

        return true;
    }

    private bool TryRead(long sector, byte[] destination) =>
        sector >= 0 && sector < SectorCount && disk.Read(sector * _scale, destination).IsOk;

    private void Add(int number, long start, long count, PartitionKind kind)
    {
        bool isOnDisk = start > 0 && count > 0 && count <= SectorCount - start;
        (start, count) = (start * _scale, count * _scale);
        if (isOnDisk
            && !_found.Exists(
                other => other.FirstSector < start + count && start < other.FirstSector + other.SectorCount))
            _found.Add(new Partition(disk, number, start, count) { Kind = kind });
        else
            Log.Info($"{disk}: partition {number} leaves the disk or overlaps another, and is ignored");
    }

    private static PartitionKind KindOf(Guid type) =>
        type == s_linuxData ? PartitionKind.LinuxData
        : type == s_efiSystem ? PartitionKind.EfiSystem
        : PartitionKind.Other;

    private static uint Word(byte[] bytes, int offset) => BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(offset));

    private static long Quad(byte[] bytes, int offset) => BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(offset));

    private readonly record struct MbrEntry(byte Type, long Start, long Count)
    {
        public bool IsExtended => Type is 0x05 or 0x0F or 0x85;

        public bool HoldsData => Type != 0 && Count > 0 && !IsExtended;

        public PartitionKind Kind => Type switch
        {
            0x83 => PartitionKind.LinuxData,
            0xEF => PartitionKind.EfiSystem,
            _ => PartitionKind.Other,
        };
    }
}
