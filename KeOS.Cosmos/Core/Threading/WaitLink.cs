namespace KeOS.Cosmos.Core;

/// <summary>A thread's place in a <see cref="WaitList"/>. It lives in the thread, so waiting never allocates.</summary>
internal struct WaitLink
{
    public ThreadBase? Previous;
    public ThreadBase? Next;

    /// <summary>Cleared by whoever takes the thread off the list.</summary>
    public volatile bool IsQueued;

    /// <summary>For a reader-writer lock: whether the thread wants to write.</summary>
    public bool IsExclusive;
}
