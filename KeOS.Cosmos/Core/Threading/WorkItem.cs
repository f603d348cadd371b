namespace KeOS.Cosmos.Core;

/// <summary>
/// Work that may sleep, made ahead of time so that code which may neither sleep nor allocate can start it.
/// </summary>
public sealed class WorkItem(Action work)
{
    internal WorkItem? Next;
    internal AtomicBool IsScheduled;

    /// <summary>Has the worker thread run it soon. Requests made before it starts count as one.</summary>
    public void Schedule()
    {
        if (!IsScheduled.Swap(true))
            Worker.Add(this);
    }

    internal void Run() => work();
}
