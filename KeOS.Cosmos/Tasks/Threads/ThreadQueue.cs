namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A first-in, first-out queue that never allocates, for schedulers. A thread can be in one at a time.
/// </summary>
public sealed class ThreadQueue
{
    private KernelThread? _first;
    private KernelThread? _last;

    /// <summary>Whether the queue holds no thread.</summary>
    public bool IsEmpty => _first is null;

    /// <summary>Adds a thread at the back.</summary>
    public void Enqueue(KernelThread thread)
    {
        if (_last is null)
            _first = thread;
        else
            _last.NextReady = thread;
        _last = thread;
    }

    /// <summary>Removes the thread at the front. The queue must not be empty.</summary>
    public KernelThread Dequeue()
    {
        KernelThread? thread = _first;
        if (thread is null)
            Panic.Now("A scheduler took a thread from an empty queue.");
        _first = thread.NextReady;
        if (_first is null)
            _last = null;
        thread.NextReady = null;
        return thread;
    }
}
