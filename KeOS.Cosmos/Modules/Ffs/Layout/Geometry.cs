using System.Numerics;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>The sizes and positions that follow from a superblock and never change.</summary>
internal sealed class Geometry
{
    public const uint RootInode = 2;
    public const uint UsualFirstInode = 11;
    public const int SmallestBlockShift = 10;

    private const int LargestBlockShift = 12;
    private const int MaxGroups = 1 << 18;

    private readonly Superblock _superblock;
    private readonly long _maxCountableSize;
    private readonly long _maxIndirectSize;

    /// <summary>The superblock must have passed <see cref="FindFault"/>.</summary>
    public Geometry(in Superblock superblock)
    {
        _superblock = superblock;
        BlockShift = SmallestBlockShift + (int)superblock.LogBlockSize;
        BlockSize = 1 << BlockShift;
        InodeSize = superblock.Revision == 0 ? DiskInode.BaseSize : superblock.InodeSize;
        FirstInode = superblock.Revision == 0 ? UsualFirstInode : superblock.FirstInode;
        GroupCount = (int)CountGroups(superblock);
        DescriptorSize = DescriptorSizeOf(superblock);
        HasChecksums = superblock.Has(WriteFeatures.MetadataChecksums);
        long pointers = BlockSize / sizeof(uint);
        long mappable = BlockPointers.Direct + pointers + (pointers * pointers) + (pointers * pointers * pointers);
        _maxIndirectSize = mappable * BlockSize;

        // Without huge_file an inode counts its sectors, those of indirect blocks too, in 32 bits.
        long countable = uint.MaxValue / SectorsPerBlock;
        _maxCountableSize =
            HasHugeFiles ? long.MaxValue : (countable - IndirectBlocksFor(countable, pointers)) * BlockSize;
    }

    public int BlockShift { get; }

    public int BlockSize { get; }

    public int InodeSize { get; }

    /// <summary>The first inode that is not the file system's own.</summary>
    public uint FirstInode { get; }

    public int GroupCount { get; }

    public int DescriptorSize { get; }

    /// <summary>Whether every structure has a checksum: ext4's metadata_csum.</summary>
    public bool HasChecksums { get; }

    public uint BlockCount => _superblock.BlockCount;

    public uint InodeCount => _superblock.InodeCount;

    public int BlocksPerGroup => (int)_superblock.BlocksPerGroup;

    public int InodesPerGroup => (int)_superblock.InodesPerGroup;

    public int SectorsPerBlock => BlockSize / BlockDevice.SectorSize;

    /// <summary>An indirect block holds 2 to this power pointers.</summary>
    public int PointerShift => BlockShift - 2;

    public int DescriptorsPerBlock => BlockSize / DescriptorSize;

    public int DescriptorBlocks => (GroupCount + DescriptorsPerBlock - 1) / DescriptorsPerBlock;

    public int InodeArrayBlocks => (int)BlocksFor((long)InodesPerGroup * InodeSize);

    public LogicalBlockAddress SuperblockAddress => new((uint)(Superblock.Offset / BlockSize));

    public bool EntriesHaveTypes => _superblock.Has(IncompatibleFeatures.FileType);

    public bool MayIndexDirectories => _superblock.Has(CompatibleFeatures.DirectoryIndex);

    public bool MayUseExtents => _superblock.Has(IncompatibleFeatures.Extents);

    public bool HasHugeFiles => _superblock.Has(WriteFeatures.HugeFiles);

    /// <summary>Whether descriptors have checksums, without which their flags mean nothing.</summary>
    public bool HasGroupChecksums => _superblock.Has(WriteFeatures.GroupChecksums | WriteFeatures.MetadataChecksums);

    // With meta_bg, the descriptor blocks from this one on lie in the groups that they describe.
    private long FirstScatteredDescriptorBlock =>
        _superblock.Has(IncompatibleFeatures.MetaGroups) ? _superblock.FirstMetaGroup : long.MaxValue;

    /// <summary>Says what makes a superblock unusable on a device of this size, or null.</summary>
    public static string? FindFault(in Superblock superblock, long sectorCount)
    {
        if (superblock.LogBlockSize > LargestBlockShift - SmallestBlockShift)
            return "its blocks are not of 1, 2 or 4 KiB";
        int blockSize = 1 << (SmallestBlockShift + (int)superblock.LogBlockSize);
        int inodeSize = superblock.Revision == 0 ? DiskInode.BaseSize : superblock.InodeSize;
        if (superblock.Revision > 1
            || inodeSize < DiskInode.BaseSize
            || inodeSize > blockSize
            || !BitOperations.IsPow2(inodeSize))
            return "its revision or inode size is invalid";
        if (superblock.BlocksPerGroup < 8 || superblock.BlocksPerGroup > 8 * blockSize
            || superblock.InodesPerGroup == 0 || superblock.InodesPerGroup > 8 * blockSize)
            return "its group size is invalid";
        int descriptorSize = DescriptorSizeOf(superblock);
        if (superblock.Has(IncompatibleFeatures.WideDescriptors)
            && (descriptorSize is < GroupDescriptor.WideSize or > 1024 || !BitOperations.IsPow2(descriptorSize)))
            return "the size of its group descriptors is invalid";
        if (superblock.Has(IncompatibleFeatures.WideDescriptors) && superblock.UpperBlockCount != 0)
            return $"it has more than {uint.MaxValue} blocks";
        if (superblock.FirstDataBlock != Superblock.Offset / blockSize
            || superblock.BlockCount <= superblock.FirstDataBlock + 1)
            return "its first block or its size is invalid";
        if ((long)superblock.BlockCount * (blockSize / BlockDevice.SectorSize) > sectorCount)
            return "it is larger than the device that holds it";
        if (CountGroups(superblock) > MaxGroups)
            return $"it has more than {MaxGroups} block groups";
        if (CountGroups(superblock) * superblock.InodesPerGroup != superblock.InodeCount
            || (superblock.Revision > 0
            && (superblock.FirstInode < UsualFirstInode || superblock.FirstInode > superblock.InodeCount)))
            return "its inode count is invalid";
        return null;
    }

    /// <summary>How far a block map reaches. A sparse file that another system made may be this large.</summary>
    public long MaxMappableSize(bool usesExtents) => usesExtents ? (long)uint.MaxValue << BlockShift : _maxIndirectSize;

    /// <summary>How far a file may grow, which is as far as on Linux.</summary>
    public long MaxFileSize(bool usesExtents) => Math.Min(MaxMappableSize(usesExtents), _maxCountableSize);

    public long SectorOf(LogicalBlockAddress block) => (long)block.Value * SectorsPerBlock;

    public uint BlocksFor(long bytes) => (uint)((bytes + BlockSize - 1) >> BlockShift);

    public FileBlockNumber BlockAt(long offset) => new((uint)(offset >> BlockShift));

    public int GroupOf(LogicalBlockAddress block) =>
        (int)((block.Value - _superblock.FirstDataBlock) / _superblock.BlocksPerGroup);

    public int GroupOfInode(uint number) => (int)((number - 1) / _superblock.InodesPerGroup);

    public int IndexOfInode(uint number) => (int)((number - 1) % _superblock.InodesPerGroup);

    public BlockRun BlocksOf(int group)
    {
        uint start = _superblock.FirstDataBlock + ((uint)group * _superblock.BlocksPerGroup);
        return new BlockRun(
            new LogicalBlockAddress(start), (int)Math.Min(_superblock.BlocksPerGroup, BlockCount - start));
    }

    public LogicalBlockAddress DescriptorBlock(int index)
    {
        if (index < FirstScatteredDescriptorBlock)
            return SuperblockAddress + 1 + index;
        int group = index * DescriptorsPerBlock;
        return BlocksOf(group).Start + (HasSuperblock(group) ? 1 : 0);
    }

    /// <summary>How many blocks at a group's start hold copies of the superblock and the descriptors.</summary>
    public int HeaderBlocks(int group)
    {
        int superblocks = HasSuperblock(group) ? 1 : 0;
        if (group / DescriptorsPerBlock >= FirstScatteredDescriptorBlock)
        {
            int position = group % DescriptorsPerBlock;
            return superblocks + (position <= 1 || position == DescriptorsPerBlock - 1 ? 1 : 0);
        }

        long table = Math.Min(FirstScatteredDescriptorBlock, DescriptorBlocks + _superblock.ReservedDescriptorBlocks);
        return superblocks * (1 + (int)table);
    }

    public bool HasSuperblock(int group)
    {
        if (group == 0)
            return true;
        if (_superblock.Has(CompatibleFeatures.TwoBackupSuperblocks))
            return group == _superblock.FirstBackupGroup || group == _superblock.SecondBackupGroup;
        return !_superblock.Has(WriteFeatures.SparseSuperblocks)
            || IsPowerOf(3, group) || IsPowerOf(5, group) || IsPowerOf(7, group);
    }

    private static int DescriptorSizeOf(in Superblock superblock) =>
        superblock.Has(IncompatibleFeatures.WideDescriptors) ? superblock.DescriptorSize : GroupDescriptor.Size;

    private static long CountGroups(in Superblock superblock) =>
        ((long)superblock.BlockCount - superblock.FirstDataBlock + superblock.BlocksPerGroup - 1)
        / superblock.BlocksPerGroup;

    /// <summary>For a file without holes that reaches into the triple indirect tree.</summary>
    private static long IndirectBlocksFor(long dataBlocks, long pointers)
    {
        long inTripleTree = dataBlocks - BlockPointers.Direct - pointers - (pointers * pointers);
        long lowest = (inTripleTree + pointers - 1) / pointers;
        long middle = (lowest + pointers - 1) / pointers;
        return BlockPointers.MaxDepth + pointers + middle + lowest;
    }

    private static bool IsPowerOf(int radix, int number)
    {
        while (number % radix == 0)
            number /= radix;
        return number == 1;
    }
}
