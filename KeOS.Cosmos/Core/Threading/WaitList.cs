namespace KeOS.Cosmos.Core;

/// <summary>
/// Sleeping threads, oldest first. Its owner holds <see cref="Lock"/> around all but the sleep itself.
/// </summary>
internal struct WaitList
{
    public SpinWord Lock;

    private ThreadBase? _first;
    private ThreadBase? _last;

    public readonly ThreadBase? First => Volatile.Read(in _first);

    public void Add(ThreadBase thread)
    {
        thread.Wait.Previous = _last;
        thread.Wait.Next = null;
        thread.Wait.IsQueued = true;
        if (_last is null)
            _first = thread;
        else
            _last.Wait.Next = thread;
        _last = thread;
    }

    public void Remove(ThreadBase thread)
    {
        ref WaitLink link = ref thread.Wait;
        if (link.Previous is null)
            _first = link.Next;
        else
            link.Previous.Wait.Next = link.Next;
        if (link.Next is null)
            _last = link.Previous;
        else
            link.Next.Wait.Previous = link.Previous;
        link.Previous = link.Next = null;
        link.IsQueued = false;
    }

    public void Wake(ThreadBase thread)
    {
        Remove(thread);
        thread.Unpark();
    }

    /// <summary>Sleeps until woken. A wake-up that races with giving up wins, so none is ever lost.</summary>
    public Result Sleep(ThreadBase current, Deadline deadline, Interruption endedBy)
    {
        while (current.Wait.IsQueued)
        {
            if ((current.Interruption & endedBy) != 0)
                return GiveUp(current, KernelError.Interrupted);
            if (deadline.HasPassed)
                return GiveUp(current, KernelError.TimedOut);
            current.Park(deadline, endedBy);
        }

        return Result.Ok;
    }

    private Result GiveUp(ThreadBase current, KernelError reason)
    {
        Lock.Enter(current);
        bool wasWoken = !current.Wait.IsQueued;
        if (!wasWoken)
            Remove(current);
        Lock.Exit(current);
        return wasWoken ? Result.Ok : reason;
    }
}
