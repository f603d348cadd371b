namespace KeOS.Cosmos.Core;

/// <summary>Hears of a <see cref="WaitQueue"/>'s wake-ups, so that one thread can wait for several queues.</summary>
internal abstract class WaitObserver(WaitQueue queue)
{
    /// <summary>Its neighbours among the queue's observers, under the queue's lock.</summary>
    public WaitObserver? Previous;
    public WaitObserver? Next;

    public WaitQueue Queue => queue;

    /// <summary>Runs under the queue's spinlock, perhaps in an interrupt handler. It may wake other queues.</summary>
    public abstract void OnWake();
}
