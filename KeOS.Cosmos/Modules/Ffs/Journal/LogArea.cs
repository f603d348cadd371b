using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The journal's file: its superblock, then a ring of blocks. It owns one frame for reading and writing them, so it
/// serves one thread at a time. Until <see cref="MapAll"/>, it knows only where the superblock lies.
/// </summary>
internal sealed class LogArea(FastFileSystem ffs, Page scratch) : IDisposable
{
    public const int SmallestLength = 1024;

    private readonly List<BlockRun> _runs = [];
    private readonly List<uint> _runStarts = [];
    private Inode _inode;
    private uint _mapped;

    public uint First { get; private set; }

    public uint End { get; private set; }

    public int Capacity => (int)(End - First);

    /// <summary>Where the superblock says that replay starts, or 0 if the log is empty.</summary>
    public uint Start { get; private set; }

    /// <summary>The sequence number of the transaction there.</summary>
    public uint StartSequence { get; private set; }

    public LogFormat Format { get; private set; } = new(LogFeatures.None, default);

    public LogBlock Scratch => new(scratch.Bytes[..ffs.Geometry.BlockSize]);

    public PageRef ScratchFrame => scratch;

    public List<BlockRun> Runs => _runs;

    /// <summary>Reads and checks the file's superblock.</summary>
    public Result Open()
    {
        if (ffs.Superblock.JournalInode > ffs.Geometry.InodeCount)
            return ffs.Damaged("the journal's inode does not exist");
        if (ffs.Inodes.Read(ffs.Superblock.JournalInode, out _).Fails(out _inode, out KernelError error))
            return error;
        long length = _inode.Attributes.Size >> ffs.Geometry.BlockShift;
        if (_inode.Attributes.Type != NodeType.Regular || length < SmallestLength || length > ffs.Geometry.BlockCount)
            return ffs.Damaged("the journal's inode is invalid");
        if (Map(1).Fails(out error) || Read(0).Fails(out error))
            return error;

        LogBlock header = Scratch;
        (First, End) = (header[LogBlock.FirstOffset], header[LogBlock.LengthOffset]);
        (Start, StartSequence) = (header[LogBlock.StartOffset], header[LogBlock.SequenceOffset]);
        UseFormat((LogFeatures)header[LogBlock.IncompatibleOffset]);
        bool isValid = header.Type == LogBlockType.Superblock
            && header[LogBlock.BlockSizeOffset] == ffs.Geometry.BlockSize
            && (Format.Features & LogFeatures.Checksums) != LogFeatures.Checksums
            && First > 0
            && End <= length
            && (long)End - First >= SmallestLength - 1
            && (Start == 0 || (Start >= First && Start < End));
        return !isValid ? ffs.Damaged("the journal's superblock is invalid")
            : Format.IsIntact(header) ? Result.Ok
            : ffs.WrongChecksum("the journal's superblock");
    }

    /// <summary>Finds all the file's blocks. The caller holds the metadata lock.</summary>
    public Result MapAll() => Map(ffs.Geometry.BlocksFor(_inode.Attributes.Size));

    /// <summary>
    /// Chooses the format in which an empty log will be written, just after <see cref="Open"/>. As on Linux, a disk
    /// with checksums gets them in its journal too.
    /// </summary>
    public void ChooseFormat() => UseFormat(Format.Features | LogFeatures.Revoke
        | (ffs.Geometry.HasChecksums && !Format.HasChecksums ? LogFeatures.ChecksumsV3 : 0));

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
        if (header[LogBlock.IncompatibleOffset] == (uint)Format.Features && !Format.IsIntact(header))
            return ffs.WrongChecksum("the journal's superblock");
        header[LogBlock.StartOffset] = Start = start;
        header[LogBlock.SequenceOffset] = StartSequence = sequence;
        header[LogBlock.IncompatibleOffset] = (uint)Format.Features;

        // The one compatible feature promises an older kind of checksum in commit blocks, which we do not write.
        header[LogBlock.CompatibleOffset] = 0;
        Format.Seal(header);
        return Transfer(BlockOperation.Write, SectorOf(0));
    }

    public void Dispose() => scratch.Release();

    private void UseFormat(LogFeatures features) =>
        Format = new LogFormat(features, Scratch.Bytes.Slice(LogBlock.UuidOffset, 16));

    private Result Map(uint length)
    {
        while (_mapped < length)
        {
            if (_inode.GetRun(ffs, new FileBlockNumber(_mapped), (int)Math.Min(length - _mapped, int.MaxValue))
                .Fails(out BlockRun run, out KernelError error))
                return error;
            if (run.IsHole)
                return ffs.Damaged("the journal has a hole");
            _runs.Add(run);
            _runStarts.Add(_mapped);
            _mapped += (uint)run.Length;
        }

        return Result.Ok;
    }
}
