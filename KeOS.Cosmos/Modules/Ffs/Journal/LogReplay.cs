using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Recovery: copies the committed transactions from the log to their places. It reads the whole log before it writes
/// anything, and empties the log only after a flush, so it can be cut short at any point and run again.
/// </summary>
internal sealed class LogReplay(FastFileSystem ffs, LogArea log)
{
    private readonly LogFormat _format = log.Format;
    private readonly Dictionary<ulong, Copy> _newest = [];
    private readonly List<Copy> _uncommitted = [];
    private readonly List<ulong> _revoked = [];
    private uint _position = log.Start;
    private uint _sequence = log.StartSequence;
    private int _blocksLeft = log.Capacity;

    /// <summary>
    /// The first transaction with a wrong checksum in a block of the journal's own. A power cut can tear the last one,
    /// so this is damage only if a sound commit block comes after it.
    /// </summary>
    private uint? _flawed;

    public Result Run()
    {
        KernelError error = KernelError.None;
        if ((log.Start != 0 && Scan().Fails(out error)) || CheckCopies().Fails(out error) || log.Start == 0)
            return error;
        foreach (Copy copy in _newest.Values)
        {
            if (Apply(copy).Fails(out error))
                return error;
        }

        Log.Info($"{ffs.Device}: replayed {(_flawed ?? _sequence) - log.StartSequence} transactions from the journal"
            + (_flawed is null ? "" : "; the last was left out, because it has a wrong checksum"));

        // One number is skipped: the log may hold the beginning of a transaction that has it.
        return ffs.Device.Flush().Fails(out error) || log.WriteStart(0, _sequence + 1).Fails(out error)
            ? error
            : ffs.Device.Flush();
    }

    private Result Scan()
    {
        while (_blocksLeft > 0)
        {
            if (log.Read(Advance()).Fails(out KernelError error))
                return error;
            LogBlock block = log.Scratch;
            LogBlockType type = block.Sequence == _sequence ? block.Type : LogBlockType.None;
            if (type is not (LogBlockType.Descriptor or LogBlockType.Revoke or LogBlockType.Commit))
                break;
            bool isIntact = _format.IsIntact(block);
            if (!isIntact)
                _flawed ??= _sequence;

            if (type == LogBlockType.Descriptor)
                ReadTags(block);
            else if (type == LogBlockType.Revoke && isIntact && !TryReadRevokes(block))
                return ffs.Damaged("a revoke record in the journal is too long");
            else if (type == LogBlockType.Commit && isIntact && _flawed is not null)
                return ffs.WrongChecksum($"transaction {_flawed} in the journal");
            else if (type == LogBlockType.Commit)
                EndTransaction();
        }

        return Result.Ok;
    }

    private void ReadTags(LogBlock block)
    {
        for (int at = LogBlock.HeaderSize; at + _format.TagSize <= block.Bytes.Length - _format.TailSize;)
        {
            LogTag tag = _format.ReadTag(block, at);
            _uncommitted.Add(new Copy(tag, _sequence, Advance()));
            if ((tag.Flags & TagFlags.Last) != 0)
                break;
            at += _format.SizeOf(tag.Flags);
        }
    }

    private bool TryReadRevokes(LogBlock block)
    {
        (uint length, int size) = (block[LogBlock.RevokeLengthOffset], _format.AddressSize);
        if (length > block.Bytes.Length - _format.TailSize)
            return false;
        for (int at = LogBlock.RevokeHeaderSize; at + size <= length; at += size)
            _revoked.Add(size == sizeof(uint) ? block[at] : ((ulong)block[at] << 32) | block[at + sizeof(uint)]);
        return true;
    }

    // A revoke record cancels the copies in its own transaction and all before it.
    private void EndTransaction()
    {
        if (_flawed is null)
        {
            foreach (Copy copy in _uncommitted)
                _newest[copy.Tag.Home] = copy;
            foreach (ulong address in _revoked)
                _newest.Remove(address);
        }

        _uncommitted.Clear();
        _revoked.Clear();
        _sequence++;
    }

    private Result CheckCopies()
    {
        // A checkpoint can tear the superblock, but then the log still holds it whole.
        if (!ffs.Superblock.IsIntact && !_newest.ContainsKey(ffs.Geometry.SuperblockAddress.Value))
            return ffs.WrongChecksum("the superblock");

        var journal = new BlockSet([.. log.Runs]);
        foreach (Copy copy in _newest.Values)
        {
            if (copy.Tag.Home >= ffs.Geometry.BlockCount || journal.Overlaps(new BlockRun(copy.Home, 1)))
                return ffs.Damaged($"the journal holds a copy of block {copy.Tag.Home}, which cannot be");
            if (_format.HasChecksums && log.Read(copy.Position).Fails(out KernelError error))
                return error;
            if (_format.ChecksumOfCopy(copy.Sequence, log.Scratch.Bytes) != copy.Tag.Checksum)
                return ffs.WrongChecksum($"the journal's copy of {copy.Home}");
        }

        return Result.Ok;
    }

    private Result Apply(Copy copy)
    {
        if (log.Read(copy.Position).Fails(out KernelError error))
            return error;
        LogBlock block = log.Scratch;
        if ((copy.Tag.Flags & TagFlags.Escaped) != 0)
            block[0] = LogBlock.Magic;
        return log.Transfer(BlockOperation.Write, ffs.Geometry.SectorOf(copy.Home));
    }

    private uint Advance()
    {
        uint position = _position;
        _position = log.After(position);
        _blocksLeft--;
        return position;
    }

    /// <summary>A block in the log.</summary>
    private sealed class Copy(LogTag tag, uint sequence, uint position)
    {
        public LogTag Tag => tag;

        public uint Sequence => sequence;

        public uint Position => position;

        public LogicalBlockAddress Home => new((uint)tag.Home);
    }
}
