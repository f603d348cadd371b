namespace KeOS.Cosmos.Files;

/// <summary>
/// A set of watched files. See <c>epoll(7)</c>. Each forwards its wake-ups here, and a waiter then asks them all.
/// <list type="bullet">
/// <item>One mutex guards all sets. A file leaves them under it before it closes, so asking it needs no count.</item>
/// <item>Sets nest without loops and only a few deep, which bounds the recursion of wake-ups and of asking.</item>
/// </list>
/// </summary>
internal sealed class EpollFile(Vnode node) : File(node, OpenFlags.ReadWrite)
{
    private const int MaxChain = 5;

    // Wake-ups fan out along every path through nested sets, so those paths must stay few.
    private const int MaxNestedWatches = 16;

    private static readonly RawMutex s_lock = new();
    private static int s_watchCount;

    private readonly Dictionary<(File, int), EpollWatch> _byKey = [];

    // Those reported go to the back, so that a small buffer starves none.
    private readonly LinkedList<EpollWatch> _watches = [];

    public override WaitQueue InputChanged { get; } = new();

    public int Count => _watches.Count;

    public static ARef<File> Create()
    {
        using ARef<Vnode> node = AnonymousNode.Create(NodeType.Unknown, "eventpoll");
        return ARef.FromRaw<File>(new EpollFile(node.Value));
    }

    /// <summary>Takes a file whose last count is gone out of every set.</summary>
    public static void Forget(File target)
    {
        using RawMutexGuard guard = s_lock.Lock();
        while (target.Watches is [.., EpollWatch watch])
            watch.Owner.Unlink(watch);
    }

    public Result Add(File target, int fd, EpollEvent interest)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (target is EpollFile nested && !MayContain(nested))
            return KernelError.TooManySymbolicLinks;
        if (_byKey.ContainsKey((target, fd)))
            return KernelError.FileExist;
        if (s_watchCount >= MaxLiveCount || (target is EpollFile && target.Watches?.Count >= MaxNestedWatches))
            return KernelError.NoSpace;

        var watch = new EpollWatch(this, target, fd, interest);
        _byKey.Add((target, fd), watch);
        _watches.AddLast(watch.Link);
        (target.Watches ??= []).Add(watch);
        s_watchCount++;
        target.InputChanged?.Forward(InputChanged);
        target.OutputChanged?.Forward(InputChanged);
        InputChanged.WakeAll();
        return Result.Ok;
    }

    public Result Modify(File target, int fd, EpollEvent interest)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (!_byKey.TryGetValue((target, fd), out EpollWatch? watch))
            return KernelError.NoSuchEntry;
        if (watch.Interest.Has(EpollEvent.Exclusive))
            return KernelError.InvalidArgument;
        watch.Rearm(interest);
        InputChanged.WakeAll();
        return Result.Ok;
    }

    public Result Remove(File target, int fd)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (!_byKey.TryGetValue((target, fd), out EpollWatch? watch))
            return KernelError.NoSuchEntry;
        Unlink(watch);
        return Result.Ok;
    }

    /// <summary>Stores what is ready, and returns how many that is: 0 at the deadline.</summary>
    public Result<int> Wait(Span<EpollEvent> found, Deadline deadline)
    {
        while (true)
        {
            int ticket = InputChanged.Ticket;
            int count = Collect(found);
            if (count > 0 || deadline.HasPassed)
                return count;
            if (InputChanged.Wait(ticket, deadline, Interruption.Any).Error == KernelError.Interrupted)
                return KernelError.Interrupted;
        }
    }

    public override Result<long> Seek(long offset, Whence whence) => 0;

    public override PollEvents Poll()
    {
        using RawMutexGuard guard = s_lock.Lock();
        return PollLocked();
    }

    internal PollEvents PollLocked() =>
        _watches.Any(watch => watch.Check(consumes: false) != PollEvents.None) ? PollEvents.Readable : PollEvents.None;

    protected override void Close()
    {
        using RawMutexGuard guard = s_lock.Lock();
        while (_watches.First is { } link)
            Unlink(link.Value);
    }

    private int Collect(Span<EpollEvent> found)
    {
        using RawMutexGuard guard = s_lock.Lock();
        int count = 0;
        LinkedListNode<EpollWatch>? next = _watches.First;
        for (int left = _watches.Count; left > 0 && count < found.Length; left--)
        {
            EpollWatch watch = next!.Value;
            next = next.Next;
            PollEvents events = watch.Check(consumes: true);
            if (events == PollEvents.None)
                continue;
            found[count++] = new EpollEvent((uint)events, watch.Interest.Data);
            _watches.Remove(watch.Link);
            _watches.AddLast(watch.Link);
        }

        return count;
    }

    private bool MayContain(EpollFile nested) =>
        !nested.Reaches(this) && ChainAbove() + nested.ChainBelow() <= MaxChain;

    private IEnumerable<EpollFile> NestedSets() => _watches.Select(watch => watch.Target).OfType<EpollFile>();

    private bool Reaches(EpollFile other) => this == other || NestedSets().Any(nested => nested.Reaches(other));

    private int ChainBelow() =>
        1 + NestedSets().Aggregate(0, (longest, nested) => Math.Max(longest, nested.ChainBelow()));

    private int ChainAbove() =>
        1 + (Watches ?? []).Aggregate(0, (longest, watch) => Math.Max(longest, watch.Owner.ChainAbove()));

    private void Unlink(EpollWatch watch)
    {
        _byKey.Remove((watch.Target, watch.Fd));
        _watches.Remove(watch.Link);
        watch.Target.Watches!.Remove(watch);
        s_watchCount--;
        watch.Target.InputChanged?.StopForwarding(InputChanged);
        watch.Target.OutputChanged?.StopForwarding(InputChanged);
    }
}
