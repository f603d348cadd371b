namespace KeOS.Cosmos.Core;

/// <summary>The thread that runs each <see cref="WorkItem"/>, in the order in which they were scheduled.</summary>
internal static class Worker
{
    private static RawSpinLock s_lock = null!;
    private static WaitQueue s_changed = null!;
    private static WorkItem? s_first;
    private static WorkItem? s_last;

    // Not a static constructor: the first Add may come from an interrupt handler.
    public static void Start()
    {
        s_lock = new RawSpinLock();
        s_changed = new WaitQueue();
        ThreadBase.StartBackground("worker", Urgency.Service, Serve).Expect();
    }

    /// <summary>Waits for everything that is scheduled now.</summary>
    public static void Drain()
    {
        var done = new Semaphore(0);
        new WorkItem(done.Release).Schedule();
        done.Acquire();
    }

    internal static void Add(WorkItem item)
    {
        using (s_lock.Lock())
        {
            if (s_last is null)
                s_first = item;
            else
                s_last.Next = item;
            s_last = item;
        }

        s_changed.WakeOne();
    }

    private static void Serve()
    {
        while (true)
        {
            int ticket = s_changed.Ticket;
            if (Take() is { } item)
                item.Run();
            else
                s_changed.Wait(ticket);
        }
    }

    private static WorkItem? Take()
    {
        using RawSpinGuard guard = s_lock.Lock();
        if (s_first is not { } item)
            return null;
        s_first = item.Next;
        if (s_first is null)
            s_last = null;
        item.Next = null;
        item.IsScheduled.Store(false);
        return item;
    }
}
