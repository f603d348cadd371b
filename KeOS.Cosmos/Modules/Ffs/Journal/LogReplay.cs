using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Recovery: copies the committed transactions from the log to their places. It reads the whole log before it writes
/// anything, and empties the log only after a flush, so it can be cut short at any point and run again.
/// </summary>
internal sealed class LogReplay(FastFileSystem ffs, LogArea log)
{
    private readonly Dictionary<uint, Copy> _newest = [];
    private readonly List<Copy> _uncommitted = [];
    private readonly List<uint> _revoked = [];
    private uint _position = log.Start;
    private uint _sequence = log.StartSequence;
    private int _blocksLeft = log.Capacity;

    public Result Run()
    {
        if (log.Start == 0)
            return Result.Ok;
        if (Scan().Fails(out KernelError error) || CheckTargets().Fails(out error))
            return error;
        foreach (Copy copy in _newest.Values)
        {
            if (Apply(copy).Fails(out error))
                return error;
        }

        Log.Info($"{ffs.Device}: replayed {_sequence - log.StartSequence} transactions from the journal");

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
            switch (block.Sequence == _sequence ? block.Type : LogBlockType.None)
            {
                case LogBlockType.Descriptor:
                    ReadTags(block);
                    break;
                case LogBlockType.Revoke when block[LogBlock.RevokeLengthOffset] > block.Bytes.Length:
                    return ffs.Damaged("a revoke record in the journal is too long");
                case LogBlockType.Revoke:
                    for (int at = LogBlock.RevokeHeaderSize; at + sizeof(uint)
                        <= block[LogBlock.RevokeLengthOffset]; at += sizeof(uint))
                        _revoked.Add(block[at]);
                    break;
                case LogBlockType.Commit:
                    Accept();
                    break;
                default:
                    return Result.Ok;
            }
        }

        return Result.Ok;
    }

    private void ReadTags(LogBlock block)
    {
        TagFlags flags = TagFlags.None;
        for (int at = LogBlock.HeaderSize; at + LogBlock.TagSize <= block.Bytes.Length && (flags & TagFlags.Last) == 0;)
        {
            flags = (TagFlags)block[at + LogBlock.TagFlagsOffset];
            _uncommitted.Add(new Copy(new LogicalBlockAddress(block[at]), Advance(), (flags & TagFlags.Escaped) != 0));
            at += LogBlock.TagSize + ((flags & TagFlags.SameUuid) == 0 ? LogBlock.UuidSize : 0);
        }
    }

    // A revoke record cancels the copies in its own transaction and all before it.
    private void Accept()
    {
        foreach (Copy copy in _uncommitted)
            _newest[copy.Home.Value] = copy;
        foreach (uint address in _revoked)
            _newest.Remove(address);
        _uncommitted.Clear();
        _revoked.Clear();
        _sequence++;
    }

    private Result CheckTargets()
    {
        BlockSet journal = log.Blocks;
        foreach (Copy copy in _newest.Values)
        {
            if (copy.Home.Value >= ffs.Geometry.BlockCount || journal.Overlaps(new BlockRun(copy.Home, 1)))
                return ffs.Damaged($"the journal holds a copy of {copy.Home}, which cannot be");
        }

        return Result.Ok;
    }

    private Result Apply(Copy copy)
    {
        if (log.Read(copy.Position).Fails(out KernelError error))
            return error;
        LogBlock block = log.Scratch;
        if (copy.IsEscaped)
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

    private readonly record struct Copy(LogicalBlockAddress Home, uint Position, bool IsEscaped);
}
