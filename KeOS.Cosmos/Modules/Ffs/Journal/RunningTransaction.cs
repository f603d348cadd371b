using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// One operation's share of the transaction that is open: the metadata blocks that it changes reach the disk all or
/// not at all, in a commit shared with other operations. It holds the metadata lock until it is disposed.
/// <code>
/// if (ffs.Begin(out RunningTransaction tx).Fails(out KernelError error))
///     return error;
/// using (tx)
///     return tx.End(Change(tx));
/// </code>
/// Nothing can be undone. So an operation checks for room first; and if it fails after a change all the same, or an
/// exception passes <see cref="End(Result)"/> by, the file system turns read-only and the transaction never commits.
/// </summary>
public readonly ref struct RunningTransaction : IDisposable
{
    private readonly FastFileSystem _ffs;
    private readonly OpenTransaction _open;
    private readonly RawMutexGuard _metadata;

    internal RunningTransaction(FastFileSystem ffs, OpenTransaction open, RawMutexGuard metadata)
    {
        (_ffs, _open) = (ffs, open);
        _metadata = metadata;
    }

    /// <summary>The file system that it changes.</summary>
    public FastFileSystem FileSystem => _ffs;

    /// <summary>The number of the transaction. Operations that share a commit have the same.</summary>
    public long Id => _open.Id;

    /// <summary>
    /// Whether an operation that can stop at a consistent point should, and go on in the next transaction.
    /// </summary>
    internal bool IsFull => _open.BlockCount >= _ffs.Journal.TransactionLimit;

    /// <summary>Call before changing a block.</summary>
    internal void Modify(MetadataBlock block)
    {
        _metadata.AssertHeld();
        _open.Add(block);
    }

    /// <summary>Gives a block of zeroes, to be filled, for an address that has just been allocated.</summary>
    internal Result<MetadataBlock> Create(LogicalBlockAddress address, BlockKind kind, uint checksumSeed = 0)
    {
        Result<MetadataBlock> created = _ffs.Cache.Create(address, kind);
        if (!created.TryGet(out MetadataBlock? block))
            return created;
        block.ChecksumSeed = checksumSeed;
        Modify(block);
        return block;
    }

    /// <summary>
    /// Forgets a metadata block that has been freed, so that no older copy of it is ever written back.
    /// </summary>
    internal Result Revoke(LogicalBlockAddress address, BlockKind kind)
    {
        // A block that has left the cache is not in the log either.
        if (_ffs.Cache.Find(address) is not { } block)
            return Result.Ok;
        if (block.Kind != kind)
            return _ffs.Damaged($"{address} has two uses");
        _open.Revoke(block);
        _ffs.Cache.Remove(block);
        return Result.Ok;
    }

    /// <summary>Records that a change could not be made in full.</summary>
    internal void Fail(KernelError error) => _open.Operation.Failure = error;

    internal void ReportBug(string message) => _open.Operation.Bug = message;

    /// <summary>Ends the operation with its outcome, and passes that on.</summary>
    /// <exception cref="KernelBugException">An inode's guard was left without Submit.</exception>
    public Result End(Result outcome)
    {
        ref OperationState operation = ref _open.Operation;
        if (operation.Bug is { } bug)
            throw new KernelBugException(bug);
        operation.HasEnded = true;

        // NoSpace and the like come between consistent steps.
        if (operation.HasChanged
            && outcome.Error is KernelError.IOError or KernelError.NoMemory or KernelError.FilesystemCorrupted)
            operation.Failure = outcome.Error;
        if (operation.Failure == KernelError.None)
            return outcome;
        _ffs.Journal.Abort($"a change was cut short: {operation.Failure.Describe()}");
        return operation.Failure;
    }

    /// <summary>The same, for an outcome with a value.</summary>
    public Result<T> End<T>(Result<T> outcome) =>
        End((Result)outcome.Error).Fails(out KernelError error) ? error : outcome;

    /// <summary>Releases the metadata lock.</summary>
    public void Dispose()
    {
        using (_metadata)
        {
            if (!_open.Operation.HasEnded)
                _ffs.Journal.Abort("a kernel bug left a transaction open");
        }
    }
}
