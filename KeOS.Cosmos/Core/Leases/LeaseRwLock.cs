namespace KeOS.Cosmos.Core;

// Invariants:
// - The live leases are one writer's, or any number of readers'.
// - Nothing happens when a lease runs out. Whoever looks next drops it, and waiters sleep no longer than until then.

/// <summary>
/// A reader-writer lock whose holders cannot block the others for ever: each hold is a lease that runs out unless it is
/// extended. Waiting writers hold new readers back. It suits work that is safe to do twice, such as refreshing a cached
/// value. The kernel itself never takes one, because a holder that lost its lease would go on changing shared data.
/// </summary>
public sealed class LeaseRwLock
{
    private readonly RawMutex _lock = new();
    private readonly ConditionVariable _changed = new();
    private readonly Dictionary<long, Deadline> _leases = [];
    private readonly int _maxWriters;
    private long _lastToken;
    private long _writerToken;
    private int _waitingWriters;

    /// <summary>Makes a lock for which at most so many writers may wait; zero means any number.</summary>
    public LeaseRwLock(int maxWriters = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxWriters);
        _maxWriters = maxWriters;
    }

    /// <summary>How many writers are waiting.</summary>
    public int WaitingWriters => Volatile.Read(ref _waitingWriters);

    /// <summary>
    /// Takes a shared lease. It waits for as long as the timeout, or without end if there is none, and then fails with
    /// TimedOut; with a timeout of zero, with WouldBlock.
    /// </summary>
    public Result<LeaseGuard> Read(TimeSpan lease, TimeSpan? timeout = null) =>
        Acquire(isWriter: false, lease, timeout);

    /// <summary>
    /// Like <see cref="Read"/> for the sole lease. Fails with Busy if it would be one waiting writer too many.
    /// </summary>
    public Result<LeaseGuard> Write(TimeSpan lease, TimeSpan? timeout = null) =>
        Acquire(isWriter: true, lease, timeout);

    internal Result<Deadline> ExpiryOf(long token)
    {
        using RawMutexGuard guard = _lock.Lock();
        return LiveExpiryOf(token);
    }

    internal Result Extend(long token, TimeSpan time, bool replace)
    {
        if (time <= TimeSpan.Zero)
            return KernelError.InvalidArgument;
        using RawMutexGuard guard = _lock.Lock();
        if (LiveExpiryOf(token).Fails(out Deadline expiry, out KernelError error))
            return error;

        Int128 later = expiry.Nanoseconds + ((Int128)time.Ticks * TimeSpan.NanosecondsPerTick);
        _leases[token] = replace ? Deadline.After(time) : new Deadline(long.CreateSaturating(later));

        // Waiters sleep until the old expiry, which may be after the new one.
        _changed.Broadcast();
        return Result.Ok;
    }

    internal Result Release(long token)
    {
        using RawMutexGuard guard = _lock.Lock();
        Result outcome = LiveExpiryOf(token).Error;
        _leases.Remove(token);
        _changed.Broadcast();
        return outcome;
    }

    private Result<LeaseGuard> Acquire(bool isWriter, TimeSpan lease, TimeSpan? timeout)
    {
        if (lease <= TimeSpan.Zero)
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = _lock.Lock();
        if (MustWait(isWriter, out _))
        {
            if (isWriter && _maxWriters != 0 && _waitingWriters >= _maxWriters)
                return KernelError.Busy;
            if (timeout <= TimeSpan.Zero)
                return KernelError.WouldBlock;
            if (!Wait(guard, isWriter, timeout is { } delay ? Deadline.After(delay) : Deadline.Never))
                return KernelError.TimedOut;
        }

        long token = ++_lastToken;
        _leases.Add(token, Deadline.After(lease));
        if (isWriter)
            _writerToken = token;
        return new LeaseGuard(this, token);
    }

    private bool Wait(RawMutexGuard guard, bool isWriter, Deadline deadline)
    {
        _waitingWriters += isWriter ? 1 : 0;
        bool mustWait;
        while ((mustWait = MustWait(isWriter, out Deadline nextExpiry)) && !deadline.HasPassed)
            _changed.Wait(guard, new Deadline(Math.Min(deadline.Nanoseconds, nextExpiry.Nanoseconds)));
        if (isWriter)
        {
            // The readers that this writer held back must now go ahead, or learn when its lease ends.
            _waitingWriters--;
            _changed.Broadcast();
        }

        return !mustWait;
    }

    private bool MustWait(bool isWriter, out Deadline nextExpiry)
    {
        long now = Clock.Nanoseconds;
        nextExpiry = Deadline.Never;
        foreach ((long token, Deadline expiry) in _leases)
        {
            if (expiry.Nanoseconds <= now)
                _leases.Remove(token);
            else if (expiry.Nanoseconds < nextExpiry.Nanoseconds)
                nextExpiry = expiry;
        }

        return isWriter ? _leases.Count > 0 : _leases.ContainsKey(_writerToken) || _waitingWriters > 0;
    }

    private Result<Deadline> LiveExpiryOf(long token) =>
        _leases.TryGetValue(token, out Deadline expiry) && !expiry.HasPassed ? expiry : KernelError.LeaseExpired;
}
