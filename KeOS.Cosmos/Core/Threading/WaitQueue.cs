namespace KeOS.Cosmos.Core;

/// <summary>
/// Lets threads sleep until something changes. A waiter takes a ticket, tests its condition, and then waits with the
/// ticket; a wake-up after the ticket was taken ends the wait, so none is lost between the test and the sleep:
/// <code>
/// for (int ticket = queue.Ticket; !IsReady(); ticket = queue.Ticket)
///     queue.Wait(ticket);
/// </code>
/// Interrupt handlers may wake, and neither waiting nor waking allocates.
/// </summary>
public sealed class WaitQueue
{
    private Atomic<int> _wakeUps;
    private WaitList _waiters;
    private WaitObserver? _firstObserver;

    /// <summary>To take before testing the condition.</summary>
    public int Ticket => _wakeUps.Load();

    /// <summary>Sleeps until the next wake-up, unless one has come since the ticket was taken.</summary>
    public void Wait(int ticket) => Wait(ticket, Deadline.Never);

    /// <summary>The same, but fails with TimedOut at the deadline.</summary>
    public Result Wait(int ticket, Deadline deadline) => Wait(ticket, deadline, Interruption.None);

    /// <summary>The same, but a signal or Ctrl-C also ends it, with Interrupted.</summary>
    public Result WaitInterruptibly(int ticket, Deadline deadline) => Wait(ticket, deadline, Interruption.Any);

    /// <summary>Fails with TimedOut, or with Interrupted for one of the given reasons.</summary>
    internal Result Wait(int ticket, Deadline deadline, Interruption endedBy)
    {
        ThreadBase current = ThreadBase.Current;
        current.BeforeSleep();
        _waiters.Lock.Enter(current);
        _waiters.Add(current);

        // A waker counts and then looks at the list; we join the list and then look at the count.
        Interlocked.MemoryBarrier();
        if (_wakeUps.Load() != ticket)
            _waiters.Remove(current);
        _waiters.Lock.Exit(current);
        return _waiters.Sleep(current, deadline, endedBy);
    }

    /// <summary>Wakes the thread that has waited longest.</summary>
    public void WakeOne() => Wake(1);

    /// <summary>Wakes every waiting thread.</summary>
    public void WakeAll() => Wake(int.MaxValue);

    /// <summary>Tells an observer of every wake-up from now on. Test the condition afterwards.</summary>
    internal void Add(WaitObserver observer)
    {
        ThreadBase current = ThreadBase.Current;
        _waiters.Lock.Enter(current);
        observer.Next = _firstObserver;
        _firstObserver?.Previous = observer;
        _firstObserver = observer;
        _waiters.Lock.Exit(current);

        // As in Wait: a waker that does not see the observer has made its change already.
        Interlocked.MemoryBarrier();
    }

    /// <summary>Once this returns, the observer is not running and will not run again.</summary>
    internal void Remove(WaitObserver observer)
    {
        ThreadBase current = ThreadBase.Current;
        _waiters.Lock.Enter(current);
        (observer.Previous is null ? ref _firstObserver : ref observer.Previous.Next) = observer.Next;
        observer.Next?.Previous = observer.Previous;
        observer.Previous = observer.Next = null;
        _waiters.Lock.Exit(current);
    }

    private void Wake(int count)
    {
        _wakeUps.FetchAdd(1);
        if (_waiters.First is not null || _firstObserver is not null)
            WakeWaiters(count);
    }

    private void WakeWaiters(int count)
    {
        ThreadBase current = ThreadBase.Current;
        _waiters.Lock.Enter(current);
        for (; count > 0 && _waiters.First is { } waiter; count--)
            _waiters.Wake(waiter);
        for (WaitObserver? observer = _firstObserver; observer is not null; observer = observer.Next)
            observer.OnWake();
        _waiters.Lock.Exit(current);
    }
}
