namespace KeOS.Cosmos.Storage;

/// <summary>
/// One operation's share of the transaction that is open: the metadata blocks that it changes reach the disk all or
/// not at all, in a commit shared with other operations. It holds the metadata lock until it is disposed.
/// <code>
/// if (ffs.Journal.Begin(out RunningTransaction tx).Fails(out KernelError error))
///     return error;
/// using (tx)
///     return tx.End(Change(tx));
/// </code>
/// Nothing can be undone. So an operation checks for room first; and if it fails after a change all the same, or an
/// exception passes <see cref="End(Result)"/> by, the file system turns read-only and the transaction never commits.
/// </summary>
internal readonly ref struct RunningTransaction(FastFileSystem ffs, OpenTransaction open, RawMutexGuard metadata)
    : IDisposable
{
    private readonly RawMutexGuard _metadata = metadata;

    public FastFileSystem FileSystem => ffs;

    public long Id => open.Id;

    /// <summary>
    /// Whether an operation that can stop at a consistent point should, and go on in the next transaction.
    /// </summary>
    public bool IsFull => open.BlockCount >= ffs.Journal.TransactionLimit;

    /// <summary>Call before changing a block.</summary>
    public void Modify(MetadataBlock block)
    {
        _metadata.Lock.AssertOwned();
        open.Add(block);
    }

    /// <summary>Gives a block of zeroes, to be filled, for an address that has just been allocated.</summary>
    public Result<MetadataBlock> Create(LogicalBlockAddress address, BlockKind kind)
    {
        Result<MetadataBlock> created = ffs.Cache.Create(address, kind);
        if (created.TryGet(out MetadataBlock? block))
            Modify(block);
        return created;
    }

    /// <summary>
    /// Forgets a metadata block that has been freed, so that no older copy of it is ever written back.
    /// </summary>
    public Result Revoke(LogicalBlockAddress address, BlockKind kind)
    {
        // A block that has left the cache is not in the log either.
        if (ffs.Cache.Find(address) is not { } block)
            return Result.Ok;
        if (block.Kind != kind)
            return ffs.Damaged($"{address} has two uses");
        open.Revoke(block);
        ffs.Cache.Remove(block);
        return Result.Ok;
    }

    /// <summary>Records that a change could not be made in full.</summary>
    public void Fail(KernelError error) => open.Operation.Failure = error;

    public void ReportBug(string message) => open.Operation.Bug = message;

    /// <summary>Ends the operation with its outcome, and passes that on.</summary>
    /// <exception cref="KernelBugException">An inode's guard was left without Submit.</exception>
    public Result End(Result outcome)
    {
        ref OperationState operation = ref open.Operation;
        if (operation.Bug is { } bug)
            KernelBugException.Throw(bug);
        operation.HasEnded = true;

        // NoSpace and the like come between consistent steps.
        if (operation.HasChanged
            && outcome.Error is KernelError.IOError or KernelError.NoMemory or KernelError.FilesystemCorrupted)
            operation.Failure = outcome.Error;
        if (operation.Failure == KernelError.None)
            return outcome;
        ffs.Journal.Abort($"a change was cut short: {operation.Failure.Describe()}");
        return operation.Failure;
    }

    public Result<T> End<T>(Result<T> outcome) =>
        End((Result)outcome.Error).Fails(out KernelError error) ? error : outcome;

    public void Dispose()
    {
        using (_metadata)
        {
            if (!open.Operation.HasEnded)
                ffs.Journal.Abort("a kernel bug left a transaction open");
        }
    }
}
