using KeOS.Cosmos.Files;

namespace KeOS.Cosmos;

/// <summary>
/// Workers share a cached value that keeps going stale. Whoever finds it so takes the write lock and refreshes it, in
/// two halves with a pause between, so that a reader whom the lock failed to keep out would notice.
/// </summary>
internal sealed class CacheSimulation(int refreshes, int maxWriters, TimeSpan lease, TimeSpan refreshTime)
{
    private const int LifetimeMilliseconds = 20;
    private const int UseMilliseconds = 1;

    private readonly LeaseRwLock _lock = new(maxWriters);
    private readonly Mutex<(List<long> Reads, List<long> Writes)> _waits = new(([], []));
    private Atomic<int> _firstHalf;
    private Atomic<int> _secondHalf;
    private Atomic<long> _staleAt;
    private Atomic<int> _refreshCount;
    private Atomic<int> _tornReads;
    private Atomic<int> _refusedWriters;
    private Atomic<int> _lostLeases;
    private AtomicBool _isStopped;

    /// <summary>How many values there have been.</summary>
    public int Generations => _secondHalf.Load();

    /// <summary>Refreshes beyond the one that each value needed.</summary>
    public int ExtraRefreshes => _refreshCount.Load() - Generations;

    public int TornReads => _tornReads.Load();

    public int RefusedWriters => _refusedWriters.Load();

    public int LostLeases => _lostLeases.Load();

    private bool IsStale => new Deadline(_staleAt.Load()).HasPassed;

    /// <summary>Returns when all the refreshes are done, or soon after it is asked to stop.</summary>
    public Result Run(int workers, Func<bool> isCancelled)
    {
        var finished = new Semaphore(0);
        Result outcome = Result.Ok;
        int running = 0;
        while (running < workers
            && (outcome = ThreadBase.StartBackground("lease worker", () => Work(finished))).IsOk)
            running++;

        while (running > 0)
        {
            _isStopped.FetchOr(!outcome.IsOk || isCancelled());
            if (finished.AcquireUntil(Deadline.AfterMilliseconds(LifetimeMilliseconds)).IsOk)
                running--;
        }

        return outcome;
    }

    /// <summary>The nanoseconds that each successful acquisition waited, shortest first.</summary>
    public long[] Waits(bool ofWriters)
    {
        using var guard = _waits.Lock();
        long[] waits = [.. ofWriters ? guard.Value.Writes : guard.Value.Reads];
        Array.Sort(waits);
        return waits;
    }

    private static void Pause(TimeSpan time) => ThreadBase.SleepUntil(Deadline.After(time));

    private void Work(Semaphore finished)
    {
        while (Generations < refreshes && !_isStopped.Load())
        {
            if (!TryUse())
                Refresh();
        }

        finished.Release();
    }

    private bool TryUse()
    {
        LeaseGuard guard = Acquire(isWriter: false).Value;
        int first = _firstHalf.Load();
        bool isFresh = !IsStale;
        if (isFresh)
            Pause(TimeSpan.FromMilliseconds(UseMilliseconds));
        if (_secondHalf.Load() != first)
            _tornReads.FetchAdd(1);
        Release(guard);
        return isFresh;
    }

    private void Refresh()
    {
        // Enough writers are waiting already, and the next read will wait behind them for the new value.
        if (!Acquire(isWriter: true).TryGet(out LeaseGuard guard))
        {
            _refusedWriters.FetchAdd(1);
            return;
        }

        // Another writer may have been first.
        int next = Generations + 1;
        if (IsStale && next <= refreshes)
        {
            _refreshCount.FetchAdd(1);
            _firstHalf.Store(next);
            Pause(refreshTime);
            _secondHalf.Store(next);
            _staleAt.Store(Deadline.AfterMilliseconds(LifetimeMilliseconds).Nanoseconds);
        }

        Release(guard);
    }

    private Result<LeaseGuard> Acquire(bool isWriter)
    {
        long began = Clock.Nanoseconds;
        Result<LeaseGuard> outcome = isWriter ? _lock.Write(lease) : _lock.Read(lease);
        long waited = Clock.Nanoseconds - began;
        using var guard = _waits.Lock();
        if (outcome.IsOk)
            (isWriter ? guard.Value.Writes : guard.Value.Reads).Add(waited);
        return outcome;
    }

    private void Release(LeaseGuard guard)
    {
        if (!guard.Release().IsOk)
            _lostLeases.FetchAdd(1);
    }
}
