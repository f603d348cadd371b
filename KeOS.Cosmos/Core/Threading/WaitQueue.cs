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
    private WaitQueue[]? _observers;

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
        current.AssertMaySleep();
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

    /// <summary>
    /// Repeats this queue's wake-ups on another, so that one thread can wait for several, as poll does.
    /// </summary>
    internal void Forward(WaitQueue observer) => ChangeObservers(observers => [.. observers, observer]);

    /// <summary>Undoes one <see cref="Forward"/>.</summary>
    internal void StopForwarding(WaitQueue observer) => ChangeObservers(observers =>
    {
        int index = Array.IndexOf(observers, observer);
        return [.. observers.AsSpan(0, index), .. observers.AsSpan(index + 1)];
    });

    private void Wake(int count)
    {
        _wakeUps.FetchAdd(1);
        if (_waiters.First is not null || _observers is not null)
            WakeWaiters(count);
    }

    private void WakeWaiters(int count)
    {
        ThreadBase current = ThreadBase.Current;
        _waiters.Lock.Enter(current);
        for (; count > 0 && _waiters.First is { } waiter; count--)
            _waiters.Wake(waiter);
        _waiters.Lock.Exit(current);

        foreach (WaitQueue observer in new ReadOnlySpan<WaitQueue>(Volatile.Read(ref _observers)))
            observer.WakeAll();
    }

    private void ChangeObservers(Func<WaitQueue[], WaitQueue[]> change)
    {
        WaitQueue[]? before;
        WaitQueue[] after;
        do
        {
            before = Volatile.Read(ref _observers);
            after = change(before ?? []);
        }
        while (Interlocked.CompareExchange(ref _observers, after.Length == 0 ? null : after, before) != before);
    }
}
