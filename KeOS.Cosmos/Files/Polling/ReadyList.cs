namespace KeOS.Cosmos.Files;

/// <summary>
/// The watches of an epoll set that may have something to report, oldest first. Interrupt handlers add to it.
/// </summary>
internal sealed class ReadyList
{
    private readonly LinkedList<EpollWatch> _watches = [];
    private SpinWord _lock;

    public int Count => _watches.Count;

    /// <summary>A watch that is here already keeps its place.</summary>
    public void Add(EpollWatch watch)
    {
        ThreadBase current = ThreadBase.Current;
        _lock.Enter(current);
        if (watch.ReadyLink.List is null)
            _watches.AddLast(watch.ReadyLink);
        _lock.Exit(current);
    }

    public void Remove(EpollWatch watch)
    {
        ThreadBase current = ThreadBase.Current;
        _lock.Enter(current);
        if (watch.ReadyLink.List is not null)
            _watches.Remove(watch.ReadyLink);
        _lock.Exit(current);
    }

    /// <summary>The list must not be empty.</summary>
    public EpollWatch TakeFirst()
    {
        ThreadBase current = ThreadBase.Current;
        _lock.Enter(current);
        EpollWatch first = _watches.First!.Value;
        _watches.RemoveFirst();
        _lock.Exit(current);
        return first;
    }
}
