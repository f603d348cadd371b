using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

// Finding names and room for them. A directory is a list in order of creation up to 16 KiB, and then gets an index.
internal sealed partial class FfsDirectory
{
    private const int LargestLinear = 16 * 1024;

    // Names are mostly asked for in the order in which they are stored.
    private int _lastFoundBlock;

    public int BlockCount => (int)Ffs.Geometry.BlocksFor(Inode.Attributes.Size);

    public bool IsIndexed => (Inode.Flags & InodeFlags.HashedDirectory) != 0 && Ffs.Geometry.MayIndexDirectories;

    /// <summary>Whether its blocks end with checksums.</summary>
    public bool HasTails => Ffs.Geometry.HasChecksums;

    public Result<MetadataBlock> ReadRecords(FileBlockNumber number)
    {
        if (ReadBlock(number, BlockKind.Directory).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        var records = new DirectoryBlock(block.Bytes);
        bool isSound = block.IsValidated
            ? block.ChecksumSeed == Inode.ChecksumSeed
            : records.IsValid(Ffs.Geometry.InodeCount);
        if (!isSound || (number.Value == 0 && !records.StartsWithDots))
            return Ffs.Damaged($"directory {Number} has an invalid record in {block.Address}");

        block.ChecksumSeed = Inode.ChecksumSeed;
        block.IsValidated = block.IsValidated || Ffs.Checksums.IsIntact(block);
        return block.IsValidated ? block : Ffs.WrongChecksum($"{block.Address}, in directory {Number},");
    }

    /// <summary>
    /// Reads a block that names may be put in. One of an index would have no room for their checksum.
    /// </summary>
    public Result<MetadataBlock> ReadNames(FileBlockNumber number)
    {
        Result<MetadataBlock> read = ReadRecords(number);
        return HasTails && read.TryGet(out MetadataBlock? block) && new DirectoryBlock(block.Bytes).IsIndex
            ? Ffs.Damaged($"directory {Number} has an index in place of names in {block.Address}")
            : read;
    }

    public Result<MetadataBlock> AppendRecords(RunningTransaction tx, out FileBlockNumber number)
    {
        number = new FileBlockNumber((uint)BlockCount);
        Result<MetadataBlock> appended = AppendBlock(tx, BlockKind.Directory, Ffs.Geometry.BlockSize);
        if (appended.TryGet(out MetadataBlock? block))
            new DirectoryBlock(block.Bytes).Clear(HasTails);
        return appended;
    }

    public Result<DirectorySlot> Find(ReadOnlySpan<byte> name)
    {
        if (IsIndexed)
            return HashedDirectory.Find(this, name);
        for (int step = 0, count = BlockCount; step < count; step++)
        {
            int index = (_lastFoundBlock + step) % count;
            if (ReadRecords(new FileBlockNumber((uint)index)).Fails(out MetadataBlock? block, out KernelError error))
                return error;
            if (new DirectoryBlock(block.Bytes).Find(name, out int previous) is >= 0 and int offset)
            {
                _lastFoundBlock = index;
                return new DirectorySlot(block, offset, previous);
            }
        }

        return KernelError.NoSuchEntry;
    }

    /// <summary>Adds the names of one block, keyed by their positions in the directory.</summary>
    public Result CopyNames(int index, List<DirectoryName> names)
    {
        if (ReadRecords(new FileBlockNumber((uint)index)).Fails(out MetadataBlock? block, out KernelError error))
            return error;
        new DirectoryBlock(block.Bytes).CopyNames(names, (long)index * Ffs.Geometry.BlockSize);
        return Result.Ok;
    }

    /// <summary>
    /// Gives a record with room for the name after it. The directory may grow, and its records may move.
    /// </summary>
    private Result<DirectorySlot> MakeRoom(RunningTransaction tx, ReadOnlySpan<byte> name)
    {
        if (IsIndexed)
            return HashedDirectory.MakeRoom(tx, this, name);

        MetadataBlock? block;
        KernelError error;
        for (int index = 0, count = BlockCount; index < count; index++)
        {
            if (ReadNames(new FileBlockNumber((uint)index)).Fails(out block, out error))
                return error;

            // A short name must not slip in at the end of a block that an earlier, longer one did not fit.
            int leastAtEnd = index < count - 1 ? RecordHeader.LengthFor(Vfs.MaxName) : 0;
            if (new DirectoryBlock(block.Bytes).FindRoom(name.Length, leastAtEnd) is >= 0 and int offset)
                return new DirectorySlot(block, offset);
        }

        if (Inode.Attributes.Size == LargestLinear && Ffs.Geometry.MayIndexDirectories)
            return AddIndex(tx).Fails(out error) ? error : HashedDirectory.MakeRoom(tx, this, name);
        return AppendRecords(tx, out _).Fails(out block, out error) ? error : new DirectorySlot(block, 0);
    }

    private Result AddIndex(RunningTransaction tx)
    {
        List<DirectoryName> names = [];
        KernelError error;
        for (int index = 0; index < BlockCount; index++)
        {
            if (CopyNames(index, names).Fails(out error))
                return error;
        }

        // Half as many leaves again leave each with room for the longest name.
        int leaves = Math.Min(BlockCount * 3 / 2, names.Count);
        if (leaves < BlockCount)
            return Ffs.Damaged($"directory {Number} is full of nothing");
        if (Ffs.Blocks.Usable < leaves - BlockCount + 1 + BlockPointers.MaxDepth)
            return KernelError.NoSpace;
        while (BlockCount <= leaves)
        {
            if (AppendRecords(tx, out _).Fails(out _, out error))
                return error;
        }

        _listing?.RememberLinearOrder(names);
        using (TrackedInodeWriteGuard guard = WriteWith(tx))
        {
            guard.Inode.Flags |= InodeFlags.HashedDirectory;
            Flags = (NodeFlags)guard.Inode.Flags;
            guard.Submit();
        }

        return HashedDirectory.Build(tx, this, names);
    }

    /// <summary>Finds a name that the caller knows to lead to an inode.</summary>
    private Result<DirectorySlot> FindExisting(ReadOnlySpan<byte> name, Vnode node)
    {
        Result<DirectorySlot> found = Find(name);
        return found.Error == KernelError.NoSuchEntry || (found.IsOk && found.Value.Inode != node.Number)
            ? Ffs.Damaged($"directory {Number} has lost a name")
            : found;
    }

    private Result CheckEmpty()
    {
        List<DirectoryName> names = [];
        for (int index = 0; index < BlockCount && names.Count == 0; index++)
        {
            if (CopyNames(index, names).Fails(out KernelError error))
                return error;
        }

        return names.Count == 0 ? Result.Ok : KernelError.DirectoryNotEmpty;
    }

    private void Insert(RunningTransaction tx, DirectorySlot room, ReadOnlySpan<byte> name, Vnode node)
    {
        tx.Modify(room.Block);
        room.Records.Insert(room.Offset, name, (uint)node.Number, RecordHeader.CodeOf(node.Type, Ffs.Geometry));
    }

    private void Redirect(RunningTransaction tx, DirectorySlot slot, Vnode node)
    {
        tx.Modify(slot.Block);
        slot.Records[slot.Offset].Inode = (uint)node.Number;
        slot.Records[slot.Offset].TypeCode = RecordHeader.CodeOf(node.Type, Ffs.Geometry);
    }

    private static void Erase(RunningTransaction tx, DirectorySlot slot)
    {
        tx.Modify(slot.Block);
        slot.Records.Remove(slot.Offset, slot.Previous);
    }
}
