namespace KeOS.Cosmos.Files;

/// <summary>Which locks each owner's threads wait for, to find deadlocks. The lock tables' mutex guards it.</summary>
internal static class LockWaits
{
    private static readonly Dictionary<RefCounted, LinkedList<HeldLock>> s_byWaiter = [];

    public static LinkedListNode<HeldLock> Add(RefCounted waiter, HeldLock blocker)
    {
        if (!s_byWaiter.TryGetValue(waiter, out LinkedList<HeldLock>? waits))
            s_byWaiter.Add(waiter, waits = []);
        return waits.AddLast(blocker);
    }

    public static void Remove(RefCounted waiter, LinkedListNode<HeldLock> wait)
    {
        LinkedList<HeldLock> waits = wait.List!;
        waits.Remove(wait);
        if (waits.Count == 0)
            s_byWaiter.Remove(waiter);
    }

    /// <summary>Whether a chain of owners of POSIX locks, each waiting for the next, leads from one to other.</summary>
    public static bool IsWaitingFor(RefCounted? one, RefCounted other)
    {
        // Threads share an owner, so the chain may hold a loop that does not include the one who asks.
        for (int steps = s_byWaiter.Count; steps > 0 && one is FileStruct; steps--)
        {
            one = s_byWaiter.GetValueOrDefault(one)?.FirstOrDefault(blocker => blocker.IsHeld)?.Range.Owner;
            if (one == other)
                return true;
        }

        return false;
    }
}
