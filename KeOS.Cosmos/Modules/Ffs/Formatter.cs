using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Makes an empty ext3 file system. Each group holds its copy of the superblock and descriptors if it has one, its
/// two bitmaps and its inode array; in the first, the root, lost+found and the journal follow.
/// </summary>
internal sealed class Formatter
{
    public const long SmallestDisk = 2L << 20;
    public const int LongestLabel = 16;

    private const uint JournalInode = 8;
    private const uint LostAndFoundInode = Geometry.UsualFirstInode;
    private const int OwnerOnly = 0b111_000_000;
    private const int OwnerReadWrite = 0b110_000_000;

    private readonly BlockDevice _device;
    private readonly Geometry _geometry;
    private readonly GroupDescriptor[] _groups;
    private readonly byte[] _block;
    private readonly Timestamp _now = Timestamp.Now;
    private readonly int _journalLength;
    private Superblock _superblock;
    private LogicalBlockAddress _nextFree;
    private KernelError _error;

    private Formatter(BlockDevice device, ReadOnlySpan<byte> label)
    {
        _device = device;
        _superblock = FormatPlan.Make(device.SectorCount * BlockDevice.SectorSize, label, _now, out _journalLength);
        _geometry = new Geometry(_superblock);
        _groups = new GroupDescriptor[_geometry.GroupCount];
        _block = new byte[_geometry.BlockSize];
    }

    /// <summary>
    /// Overwrites a device. Fails with NoSpace if it is too small, and with NameTooLong for the label.
    /// </summary>
    /// <param name="device">A disk or partition that is not in use.</param>
    /// <param name="label">The volume's name.</param>
    /// <param name="isZeroed">Whether the device is known to hold only zeroes, which need not be written again.</param>
    public static Result Format(BlockDevice device, ReadOnlySpan<byte> label = default, bool isZeroed = false) =>
        device.SectorCount * BlockDevice.SectorSize < SmallestDisk ? KernelError.NoSpace
        : label.Length > LongestLabel ? KernelError.NameTooLong
        : new Formatter(device, label).Write(isZeroed);

    // The first failure is kept, and turns the writes after it into nothing.
    private Result Write(bool isZeroed)
    {
        for (int group = 0; group < _groups.Length; group++)
        {
            LogicalBlockAddress bitmaps = _geometry.BlocksOf(group).Start + _geometry.HeaderBlocks(group);
            _groups[group] =
                new GroupDescriptor { BlockBitmap = bitmaps, InodeBitmap = bitmaps + 1, InodeArray = bitmaps + 2 };
        }

        _nextFree = _groups[0].InodeArray + _geometry.InodeArrayBlocks;
        if (!isZeroed)
            Erase();
        WriteDirectory(Geometry.RootInode, NewNode.Directory.Permissions);
        WriteDirectory(LostAndFoundInode, OwnerOnly);
        WriteJournal(isZeroed);
        for (int group = 0; group < _groups.Length; group++)
            WriteBitmaps(group);

        // The first superblock goes last: until then the disk is not taken for a file system.
        for (int group = _groups.Length - 1; group >= 0; group--)
        {
            if (_geometry.HasSuperblock(group))
                WriteHeader(group);
        }

        Flush();
        return _error;
    }

    // Partition tables and other file systems leave their marks at both ends of a disk.
    private void Erase()
    {
        const int EndSectors = 1024;
        Zero(0, EndSectors);
        Zero(_device.SectorCount - EndSectors, EndSectors);
        Flush();
        foreach (GroupDescriptor group in _groups)
            Zero(_geometry.SectorOf(group.InodeArray), (long)_geometry.InodeArrayBlocks * _geometry.SectorsPerBlock);
    }

    private void WriteDirectory(uint number, int permissions)
    {
        var records = new DirectoryBlock(_block);
        records.StartDirectory(number, Geometry.RootInode, _geometry, hasTail: false);
        Inode inode = NewInode(number, new NewNode(NodeType.Directory, permissions), blocks: 1);
        if (number == Geometry.RootInode)
        {
            records.Insert(
                DirectoryBlock.ParentOffset,
                "lost+found"u8,
                LostAndFoundInode,
                RecordHeader.CodeOf(NodeType.Directory, _geometry));
            inode.Attributes.LinkCount++;
        }

        inode.Pointers[0] = _nextFree.Value;
        Put(Take(1), _block);
        WriteInode(inode);
    }

    private void WriteJournal(bool isZeroed)
    {
        LogicalBlockAddress start = Take(_journalLength);
        if (!isZeroed)
            Zero(_geometry.SectorOf(start), (long)_journalLength * _geometry.SectorsPerBlock);
        LogBlock header = new LogBlock(_block).Start(LogBlockType.Superblock, 0);
        header[LogBlock.BlockSizeOffset] = (uint)_geometry.BlockSize;
        header[LogBlock.LengthOffset] = (uint)_journalLength;
        header[LogBlock.FirstOffset] = header[LogBlock.SequenceOffset] = header[LogBlock.UserCountOffset] = 1;
        _superblock.Uuid[..].CopyTo(_block.AsSpan(LogBlock.UuidOffset));
        Put(start, _block);

        Inode inode = NewInode(JournalInode, new NewNode(NodeType.Regular, OwnerReadWrite), _journalLength);
        var unmapped = new BlockRun(start, _journalLength);
        for (int slot = 0; slot < BlockPointers.Count; slot++)
            inode.Pointers[slot] = WriteMap(ref unmapped, Math.Max(slot + 1 - BlockPointers.Direct, 0));
        inode.Attributes.Sectors = (long)(_nextFree.Value - start.Value) * _geometry.SectorsPerBlock;
        WriteInode(inode);

        _superblock.JournalInode = JournalInode;
        _superblock.JournalBackupType = 1;
        _superblock.JournalPointersBackup = inode.Pointers;
        _superblock.JournalSizeBackup = (uint)inode.Attributes.Size;
    }

    /// <summary>Gives a pointer to the next blocks of a run, through so many levels of new indirect blocks.</summary>
    private uint WriteMap(ref BlockRun unmapped, int height)
    {
        if (unmapped.Length == 0)
            return 0;
        if (height == 0)
        {
            unmapped = new BlockRun(unmapped.Start + 1, unmapped.Length - 1);
            return unmapped.Start.Value - 1;
        }

        uint[] table = new uint[_geometry.BlockSize / sizeof(uint)];
        foreach (ref uint pointer in table.AsSpan())
            pointer = WriteMap(ref unmapped, height - 1);
        LogicalBlockAddress address = Take(1);
        Put(address, MemoryMarshal.AsBytes(table.AsSpan()));
        return address.Value;
    }

    private Inode NewInode(uint number, in NewNode node, int blocks) => Inode.ForNew(
        number,
        NodeAttributes.ForNew(node, default, _now) with
        {
            Size = (long)blocks * _geometry.BlockSize,
            Sectors = _geometry.SectorsPerBlock,
        });

    private void WriteInode(in Inode inode)
    {
        (int block, int offset) =
            Math.DivRem(_geometry.IndexOfInode(inode.Number) * _geometry.InodeSize, _geometry.BlockSize);
        LogicalBlockAddress address = _groups[0].InodeArray + block;
        if (_error == KernelError.None)
            _error = _device.Read(_geometry.SectorOf(address), _block).Error;
        Inode.Erase(_block.AsSpan(offset, _geometry.InodeSize));
        inode.IntoDiskFormat(_block.AsSpan(offset, _geometry.InodeSize));
        Put(address, _block);
    }

    private void WriteBitmaps(int index)
    {
        ref GroupDescriptor group = ref _groups[index];
        BlockRun blocks = _geometry.BlocksOf(index);
        LogicalBlockAddress firstFree = index == 0 ? _nextFree : group.InodeArray + _geometry.InodeArrayBlocks;
        group.FreeBlocks = WriteBitmap(group.BlockBitmap, (int)(firstFree.Value - blocks.Start.Value), blocks.Length);
        group.FreeInodes =
            WriteBitmap(group.InodeBitmap, index == 0 ? (int)LostAndFoundInode : 0, _geometry.InodesPerGroup);
        group.Directories = (ushort)(index == 0 ? 2 : 0);
        _superblock.FreeBlockCount += group.FreeBlocks;
        _superblock.FreeInodeCount += group.FreeInodes;
    }

    /// <summary>Sets every bit outside a range, the padding too, and returns how many are left clear.</summary>
    private ushort WriteBitmap(LogicalBlockAddress address, int firstFree, int end)
    {
        _block.AsSpan().Fill(byte.MaxValue);
        new Bitmap(MemoryMarshal.Cast<byte, ulong>(_block.AsSpan()), end).Flip(firstFree, end - firstFree);
        Put(address, _block);
        return (ushort)(end - firstFree);
    }

    private void WriteHeader(int group)
    {
        byte[] descriptors = new byte[_geometry.DescriptorBlocks * _geometry.BlockSize];
        for (int index = 0; index < _groups.Length; index++)
            _groups[index].Write(descriptors.AsSpan(index * GroupDescriptor.Size, GroupDescriptor.Size));
        LogicalBlockAddress start = _geometry.BlocksOf(group).Start;
        Put(start + 1, descriptors);
        _superblock.GroupOfThisCopy = (ushort)group;
        if (group > 0)
        {
            Put(start, _superblock.Bytes);
            return;
        }

        Flush();
        if (_error == KernelError.None)
            _error = _superblock.WriteTo(_device).Error;
    }

    private LogicalBlockAddress Take(int count)
    {
        _nextFree += count;
        return _nextFree + -count;
    }

    private void Put(LogicalBlockAddress address, ReadOnlySpan<byte> bytes)
    {
        if (_error == KernelError.None)
            _error = _device.Write(_geometry.SectorOf(address), bytes).Error;
    }

    private void Zero(long sector, long count)
    {
        if (_error == KernelError.None)
            _error = _device.Zero(sector, count).Error;
    }

    private void Flush()
    {
        if (_error == KernelError.None)
            _error = _device.Flush().Error;
    }
}
