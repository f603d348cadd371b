using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

// Syncing, background work and closing.
public sealed partial class FastFileSystem
{
    /// <summary>
    /// How long a change may stay in memory alone, and how long a disk rests before it is marked clean.
    /// </summary>
    internal const int CommitSeconds = 5;

    private const int SmallestCacheLimit = 256;

    /// <summary>
    /// Keeps syncing and closing from the background thread, which holds counts of files for a moment.
    /// </summary>
    private readonly RawMutex _upkeep = new();
    private int _cacheLimit = SmallestCacheLimit;
    private long _nextCommitTime;
    private long _nextBacklogTime;
    private long _commitsAtLastPeriod;

    /// <inheritdoc/>
    public override Result Sync()
    {
        using RawMutexGuard upkeep = _upkeep.Lock();
        return SyncAndSweep("sync");
    }

    /// <summary>Syncs and empties the journal, so that other systems can read the disk as it is.</summary>
    public override Result SyncAndMarkClean() =>
        Sync().Fails(out KernelError error) ? error : Journal.MarkClean();

    /// <inheritdoc/>
    public override Result Stop()
    {
        Result finished = IsReadOnly ? Result.Ok : Orphans.FinishAll();
        using (LockMetadata())
            Journal.ReadOnlyReason ??= "it has been stopped";
        return SyncAndMarkClean().Fails(out KernelError error) ? error : finished;
    }

    /// <inheritdoc/>
    protected override int TryTrim(int wanted)
    {
        if (!_metadata.TryLock(out RawMutexGuard guard))
            return 0;
        using (guard)
            return Cache.Trim(wanted, Journal.Checkpointed);
    }

    /// <inheritdoc/>
    protected override int Trim(int wanted)
    {
        using RawMutexGuard guard = _metadata.Lock();
        return Cache.Trim(wanted, Journal.Checkpointed);
    }

    /// <summary>
    /// What the background thread does each time it wakes. A failure has been reported, and shows in fsync.
    /// </summary>
    protected override void DoBackgroundWork()
    {
        using RawMutexGuard upkeep = _upkeep.Lock();
        MarkDamage();
        if (IsReadOnly)
            return;
        if (!DirtyFiles.IsEmpty)
            _ = Journal.WriteData(WriteBack.IsMuchDirty ? DataScope.All : DataScope.Large);
        if (Journal.WantsCheckpoint)
            _ = Journal.Checkpoint();

        long now = Clock.Nanoseconds;
        LimitBacklog(now);
        if (now < _nextCommitTime)
            return;
        if (_nextCommitTime != 0 && SyncAndSweep("timer").IsOk && Journal.CommitCount == _commitsAtLastPeriod)
            _ = Journal.MarkClean();
        _commitsAtLastPeriod = Journal.CommitCount;
        _nextCommitTime = now + (CommitSeconds * Clock.NanosecondsPerSecond);
    }

    /// <inheritdoc/>
    protected override bool CleanPages()
    {
        long before = DirtyFiles.PagesWritten;
        return Journal.WriteData(DataScope.All).IsOk && DirtyFiles.PagesWritten > before;
    }

    // An fsync that commits must write all ordered data first, so much of that is not left waiting for long. Files that
    // are deleted within a second are still seldom written.
    private void LimitBacklog(long now)
    {
        if (now < _nextBacklogTime)
            return;
        _nextBacklogTime = now + Clock.NanosecondsPerSecond;
        if (DirtyFiles.CountPages(DataScope.Ordered) >= DirtyFiles.LargeFilePages)
            _ = Journal.WriteData(DataScope.Ordered);
    }

    private Result SyncAndSweep(string cause)
    {
        Result outcome = Journal.SyncAll(cause);
        DirtyFiles.Sweep();
        MarkDamage();
        return outcome;
    }

    /// <inheritdoc/>
    protected override void Free()
    {
        using RawMutexGuard upkeep = _upkeep.Lock();
        Journal.Dispose();
        if (_root is not null)
            ARef.FromRaw(_root).Dispose();
        using RawMutexGuard metadata = LockMetadata();
        Cache.Trim(int.MaxValue, checkpointed: long.MaxValue);
    }
}
