using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>Lets the holder of a mutex sleep until its data changes. A wait may end early, so test in a loop.</summary>
public sealed class ConditionVariable
{
    private readonly WaitQueue _waiters = new();

    /// <summary>Releases the guard's mutex, sleeps until signalled, and takes the mutex again.</summary>
    public void Wait<T>(MutexGuard<T> guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Wait(guard.Raw, Deadline.Never, Interruption.None, file, line);

    /// <summary>The same, but fails with TimedOut at the deadline. The mutex is held again either way.</summary>
    public Result WaitUntil<T>(
        MutexGuard<T> guard, Deadline deadline, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Wait(guard.Raw, deadline, Interruption.None, file, line);

    /// <summary>Wakes the longest waiter.</summary>
    public void Signal() => _waiters.WakeOne();

    /// <summary>Wakes every waiter.</summary>
    public void Broadcast() => _waiters.WakeAll();

    internal Result Wait(
        RawMutexGuard guard,
        Deadline deadline,
        Interruption endedBy = Interruption.None,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
    {
        int ticket = _waiters.Ticket;
        guard.Lock.Release();
        Result outcome = _waiters.Wait(ticket, deadline, endedBy);
        guard.Lock.Lock(file, line);
        return outcome;
    }
}
