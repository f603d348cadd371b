using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// The file allocation table, in which each cluster's entry names the next of its chain (section 4), and a cache of its
/// blocks. The cache may write a block whenever it needs room, so a change must wait until it is safe on the disk.
/// </summary>
internal sealed class AllocationTable(OrderedDisk disk, BootSector boot)
{
    public const int Free = 0;

    /// <summary>The end of a chain, whatever the width of the entries.</summary>
    public const int End = 0x0FFF_FFFF;

    // A multiple of each width, so that no entry lies in two blocks.
    private const int BlockSectors = 24;
    private const int BlockSize = BlockSectors * BlockDevice.SectorSize;
    private const int MostBlocks = 64;
    private const int EndMarks = 8;

    private readonly Dictionary<long, Block> _blocks = [];
    private readonly int _mask = boot.Bits == 32 ? End : (1 << boot.Bits) - 1;

    public Result<int> Get(int cluster)
    {
        if (Find(cluster, out int bit).Fails(out Block? block, out KernelError error))
            return error;
        int value = (int)(block.Read(bit / 8) >> (bit % 8)) & _mask;
        return value > _mask - EndMarks ? End : value;
    }

    public Result Set(int cluster, int next)
    {
        if (Find(cluster, out int bit).Fails(out Block? block, out KernelError error))
            return error;
        uint others = block.Read(bit / 8) & ~((uint)_mask << (bit % 8));
        block.Change(bit / 8, others | ((uint)(next & _mask) << (bit % 8)), (boot.Bits + 7) / 8);
        return Result.Ok;
    }

    /// <summary>Whether an entry lies in two sectors, so that a power cut could leave half of a change.</summary>
    public bool IsSplit(int cluster) =>
        boot.Bits == 12 && cluster * 3 / 2 % BlockDevice.SectorSize == BlockDevice.SectorSize - 1;

    /// <summary>Writes what has changed to each copy of the table.</summary>
    public Result Write()
    {
        foreach (Block block in _blocks.Values)
        {
            for (int copy = 0; copy < boot.TableCount && block.IsDirty; copy++)
            {
                if (block.WriteTo(disk, boot.TableSector + (copy * boot.TableSectors)).Fails(out KernelError error))
                    return error;
            }

            block.MarkClean();
        }

        return Result.Ok;
    }

    private Result<Block> Find(int cluster, out int bit)
    {
        long number = Math.DivRem((long)cluster * boot.Bits, BlockSize * 8, out long within);
        bit = (int)within;
        if (_blocks.TryGetValue(number, out Block? block))
            return block;
        if (_blocks.Count >= MostBlocks && Write().IsOk)
            _blocks.Clear();

        block = new Block(number * BlockSectors);
        int length = (int)Math.Min(BlockSectors, boot.TableSectors - block.Sector) * BlockDevice.SectorSize;
        if (disk.Device.Read(boot.TableSector + block.Sector, block.Bytes.AsSpan(0, length))
            .Fails(out KernelError error))
            return error;
        return _blocks[number] = block;
    }

    private sealed class Block(long sector)
    {
        // The sectors that have changed.
        private int _first = BlockSectors;
        private int _end;

        /// <summary>Where it lies in a table.</summary>
        public long Sector => sector;

        /// <summary>With room after it, so that even the last entry can be read as a whole word.</summary>
        public byte[] Bytes { get; } = new byte[BlockSize + sizeof(uint)];

        public bool IsDirty => _first < _end;

        public uint Read(int offset) => BitConverter.ToUInt32(Bytes, offset);

        public void Change(int offset, uint word, int length)
        {
            BitConverter.TryWriteBytes(Bytes.AsSpan(offset), word);
            _first = Math.Min(_first, offset / BlockDevice.SectorSize);
            _end = Math.Max(_end, ((offset + length - 1) / BlockDevice.SectorSize) + 1);
        }

        public Result WriteTo(OrderedDisk disk, long table) => disk.Write(
            table + sector + _first, Bytes.AsSpan((_first * BlockDevice.SectorSize)..(_end * BlockDevice.SectorSize)));

        public void MarkClean() => (_first, _end) = (BlockSectors, 0);
    }
}
