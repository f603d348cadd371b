using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A reader-writer lock that guards fields beside it. One word holds the writer bit, the queued bit and the count of
/// readers. Once anyone is queued, newcomers queue too, and a release hands the lock to the head of the queue: one
/// writer, or all the readers up to the next writer. So neither side starves, and a thread must not read-lock twice.
/// </summary>
internal sealed class RawRwLock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    : LockBase(new SourceSite(file, line))
{
    private const int Writer = 1;
    private const int Queued = 2;
    private const int OneReader = 4;

    private Atomic<int> _state;
    private WaitList _waiters;

    public int ReaderCount => _state.Load() / OneReader;

    public bool HasWaiters => (_state.Load() & Queued) != 0;

    public bool IsFree => _state.Load() == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RawReadGuard Read([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Enter(exclusive: false, Deadline.Never, new SourceSite(file, line));
        return new RawReadGuard(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RawWriteGuard Write([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Enter(exclusive: true, Deadline.Never, new SourceSite(file, line));
        return new RawWriteGuard(this);
    }

    public bool TryRead(out RawReadGuard guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        bool taken = TryEnter(exclusive: false, new SourceSite(file, line));
        guard = taken ? new RawReadGuard(this) : default;
        return taken;
    }

    public bool TryWrite(out RawWriteGuard guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        bool taken = TryEnter(exclusive: true, new SourceSite(file, line));
        guard = taken ? new RawWriteGuard(this) : default;
        return taken;
    }

    /// <summary>Takes the lock without making a guard. Fails only with TimedOut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Result Enter(bool exclusive, Deadline deadline, SourceSite site)
    {
        if (Checks.Enabled)
        {
            ThreadBase.Current.AssertMaySleep();
            BeforeWaiting(ThreadBase.Current, site);
        }

        return TryEnter(exclusive, site) ? Result.Ok : Wait(exclusive, deadline, site);
    }

    /// <summary>Takes the lock without making a guard, unless that means waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter(bool exclusive, SourceSite site)
    {
        if (!TryTake(exclusive, obstacles: exclusive ? ~0 : Writer | Queued))
            return false;
        RecordHolder(exclusive, site);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReleaseRead()
    {
        if (Checks.Enabled)
            ThreadBase.Current.HeldLocks!.Remove(this);
        ThreadBase.Current.SleepingLocks--;
        if (_state.FetchSub(OneReader) == (OneReader | Queued))
            AdmitWaiters();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReleaseWrite()
    {
        StopOwning().SleepingLocks--;
        if (_state.FetchSub(Writer) != Writer)
            AdmitWaiters();
    }

    /// <summary>For read guards, which catch use after release with it.</summary>
    public void AssertHeld()
    {
        if (Checks.Enabled && !ThreadBase.Current.HeldLocks!.Contains(this))
            Panic.Now($"A guard of {this} was used after its release.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTake(bool exclusive, int obstacles)
    {
        for (int state = _state.Load(); (state & obstacles) == 0; state = _state.Load())
        {
            if (_state.CompareExchange(state, state + (exclusive ? Writer : OneReader)).Succeeded)
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RecordHolder(bool exclusive, SourceSite site)
    {
        ThreadBase.Current.SleepingLocks++;
        if (exclusive)
            BecomeOwner(ThreadBase.Current, site);
        else if (Checks.Enabled)
            ThreadBase.Current.HeldLocks!.Add(this, site);
    }

    private Result Wait(bool exclusive, Deadline deadline, SourceSite site)
    {
        ThreadBase current = ThreadBase.Current;
        current.BeforeSleep();
        RefuseToWaitForSelf(current, site);
        if (Checks.Enabled)
            RefuseToWaitForOwnRead(current, site);

        _waiters.Lock.Enter(current);
        current.Wait.IsExclusive = exclusive;
        _waiters.Add(current);
        _state.FetchOr(Queued);
        _waiters.Lock.Exit(current);

        // The holder may have left before it could see the queued bit.
        AdmitWaiters();

        current.AwaitedLock = (this, site);
        current.SleepingLocks++;
        Result outcome = _waiters.Sleep(current, deadline, Interruption.None);
        current.SleepingLocks--;
        current.AwaitedLock = null;

        if (outcome.IsOk)
            RecordHolder(exclusive, site);
        else
            AdmitWaiters(); // A writer that gives up may have been all that held readers back.
        return outcome;
    }

    private void RefuseToWaitForOwnRead(ThreadBase current, SourceSite site)
    {
        foreach ((LockBase held, SourceSite heldSite) in current.HeldLocks!.Entries)
        {
            if (held == this)
                Panic.Now($"Deadlock: {current} waits at {site} for a lock that it read-locked at {heldSite}.");
        }
    }

    private void AdmitWaiters()
    {
        ThreadBase current = ThreadBase.Current;
        _waiters.Lock.Enter(current);
        while (_waiters.First is { } next && TryTake(next.Wait.IsExclusive, next.Wait.IsExclusive ? ~Queued : Writer))
            _waiters.Wake(next);
        if (_waiters.First is null)
            _state.FetchAnd(~Queued);
        _waiters.Lock.Exit(current);
    }
}
