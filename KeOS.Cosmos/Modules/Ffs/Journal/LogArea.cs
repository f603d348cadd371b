using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The journal's file: its superblock, then a ring of blocks. It owns one frame for reading and writing them, so it
/// serves one thread at a time.
/// </summary>
internal sealed class LogArea(FastFileSystem ffs, Page scratch) : IDisposable
{
    public const int SmallestLength = 1024;

    private readonly List<BlockRun> _runs = [];
    private readonly List<uint> _runStarts = [];

    public uint First { get; private set; }

    public uint End { get; private set; }

    public int Capacity => (int)(End - First);

    /// <summary>Where the superblock says that replay starts, or 0 if the log is empty.</summary>
    public uint Start { get; private set; }

    /// <summary>The sequence number of the transaction there.</summary>
    public uint StartSequence { get; private set; }

    public uint UnknownFeatures { get; private set; }

    public LogBlock Scratch => new(scratch.Bytes[..ffs.Geometry.BlockSize]);

    public PageRef ScratchFrame => scratch;

    public BlockSet Blocks => new([.. _runs]);

    /// <summary>Finds the file's blocks, and reads and checks its superblock.</summary>
    public Result Open()
    {
        if (ffs.Superblock.JournalInode > ffs.Geometry.InodeCount)
            return ffs.Damaged("the journal's inode does not exist");
        if (ffs.Inodes.Read(ffs.Superblock.JournalInode, out _).Fails(out Inode inode, out KernelError error))
            return error;
        long length = inode.Attributes.Size >> ffs.Geometry.BlockShift;
        if (inode.Attributes.Type != NodeType.Regular || length < SmallestLength || length > ffs.Geometry.BlockCount)
            return ffs.Damaged("the journal's inode is invalid");
        if (Map(inode, (uint)length).Fails(out error)
            || ffs.Groups.Reserve(_runs).Fails(out error)
            || Read(0).Fails(out error))
            return error;

        LogBlock header = Scratch;
        (First, End) = (header[LogBlock.FirstOffset], header[LogBlock.LengthOffset]);
        (Start, StartSequence) = (header[LogBlock.StartOffset], header[LogBlock.SequenceOffset]);
        UnknownFeatures = header[LogBlock.IncompatibleOffset] & ~LogBlock.RevokeFeature;
        bool isValid = header.Type == LogBlockType.Superblock
            && header[LogBlock.BlockSizeOffset] == ffs.Geometry.BlockSize
            && First > 0
            && End <= length
            && (long)End - First >= SmallestLength - 1
            && (Start == 0 || (Start >= First && Start < End));
        return isValid ? Result.Ok : ffs.Damaged("the journal's superblock is invalid");
    }

    public uint After(uint position) => position + 1 == End ? First : position + 1;

    public long SectorOf(uint position)
    {
        int index = _runStarts.BinarySearch(position);
        index = index < 0 ? ~index - 1 : index;
        return ffs.Geometry.SectorOf(_runs[index].Start + (int)(position - _runStarts[index]));
    }

    /// <summary>Reads a block of the log into <see cref="Scratch"/>.</summary>
    public Result Read(uint position) => Transfer(BlockOperation.Read, SectorOf(position));

    /// <summary>Moves <see cref="Scratch"/> to or from any place on the disk.</summary>
    public Result Transfer(BlockOperation operation, long sector) =>
        ffs.Device.Transfer(operation, sector, [new BlockSegment(scratch, 0, ffs.Geometry.BlockSize)]);

    /// <summary>Records where replay starts, without flushing.</summary>
    public Result WriteStart(uint start, uint sequence)
    {
        if (Read(0).Fails(out KernelError error))
            return error;
        LogBlock header = Scratch;
        header[LogBlock.StartOffset] = Start = start;
        header[LogBlock.SequenceOffset] = StartSequence = sequence;
        header[LogBlock.IncompatibleOffset] = LogBlock.RevokeFeature;

        // The one compatible feature promises checksums in commit blocks, which we do not write.
        header[LogBlock.CompatibleOffset] = 0;
        return Transfer(BlockOperation.Write, SectorOf(0));
    }

    public void Dispose() => scratch.Release();

    private Result Map(in Inode inode, uint length)
    {
        for (uint next = 0; next < length;)
        {
            if (inode.GetRun(ffs, new FileBlockNumber(next), (int)Math.Min(length - next, int.MaxValue))
                .Fails(out BlockRun run, out KernelError error))
                return error;
            if (run.IsHole)
                return ffs.Damaged("the journal has a hole");
            _runs.Add(run);
            _runStarts.Add(next);
            next += (uint)run.Length;
        }

        return Result.Ok;
    }
}
