using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A sleeping lock that guards fields beside it. Uncontended, it costs one atomic operation each way.
/// </summary>
public sealed class RawMutex([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    : LockBase(new SourceSite(file, line))
{
    private const int Free = 0;
    private const int Held = 1;
    private const int HeldWithWaiters = 2;

    // A holder on another CPU is often done sooner than a sleep and a wake-up would be.
    private const int SpinsBeforeSleeping = 200;

    private Atomic<int> _state;
    private WaitList _waiters;

    /// <summary>Waits until the lock is free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RawMutexGuard Lock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        ThreadBase current = ThreadBase.Current;
        var site = new SourceSite(file, line);
        current.AssertMaySleep();
        BeforeWaiting(current, site);
        current.SleepingLocks++;
        if (!_state.CompareExchange(Free, Held).Succeeded)
            Wait(current, site);
        BecomeOwner(current, site);
        return new RawMutexGuard(this);
    }

    /// <summary>Takes the lock if it is free.</summary>
    public bool TryLock(out RawMutexGuard guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        bool taken = _state.CompareExchange(Free, Held).Succeeded;
        if (taken)
        {
            ThreadBase.Current.SleepingLocks++;
            BecomeOwner(ThreadBase.Current, new SourceSite(file, line));
        }

        guard = taken ? new RawMutexGuard(this) : default;
        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Release()
    {
        ThreadBase current = StopOwning();
        bool hasWaiters = _state.Swap(Free) == HeldWithWaiters;
        current.SleepingLocks--;
        if (hasWaiters)
            WakeWaiter(current);
    }

    private void Wait(ThreadBase current, SourceSite site)
    {
        current.BeforeSleep();
        RefuseToWaitForSelf(current, site);
        for (int spins = Machine.Processor.Count > 1 ? SpinsBeforeSleeping : 0; spins > 0; spins--)
        {
            if (_state.Load() == Free && _state.CompareExchange(Free, Held).Succeeded)
                return;
        }

        current.AwaitedLock = (this, site);
        while (!TakeOrQueue(current))
            _waiters.Sleep(current, Deadline.Never, Interruption.None);
        current.AwaitedLock = null;
    }

    private bool TakeOrQueue(ThreadBase current)
    {
        _waiters.Lock.Enter(current);
        bool taken = _state.Swap(HeldWithWaiters) == Free;
        if (!taken)
            _waiters.Add(current);
        _waiters.Lock.Exit(current);
        return taken;
    }

    private void WakeWaiter(ThreadBase current)
    {
        _waiters.Lock.Enter(current);
        if (_waiters.First is { } waiter)
            _waiters.Wake(waiter);
        _waiters.Lock.Exit(current);
    }
}
