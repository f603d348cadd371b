namespace KeOS.Cosmos.Files;

/// <summary>
/// The advisory locks of one vnode.
/// <list type="bullet">
/// <item>They are sorted by their first byte. One owner's never overlap, and touch only if their kinds differ.</item>
/// <item>One mutex guards all tables, since a deadlock can span files. Nothing is taken under it.</item>
/// </list>
/// </summary>
internal sealed class LockTable
{
    /// <summary>In the whole system, since they live on the kernel's heap.</summary>
    private const int MaxLocks = 16384;

    private static readonly RawMutex s_lock = new();

    // Which owner of POSIX locks waits for which other.
    private static readonly List<(RefCounted Waiter, RefCounted Holder)> s_waits = [];
    private static int s_count;

    private readonly List<RangeLock> _locks = [];
    private readonly WaitQueue _changed = new();

    /// <summary>The first lock that stands in a request's way.</summary>
    public RangeLock? FindBlocker(in RangeLock request)
    {
        using RawMutexGuard guard = s_lock.Lock();
        return Blocker(request);
    }

    /// <summary>Locks or unlocks a range, in place of whatever its owner had there.</summary>
    public Result Set(in RangeLock request, bool mayWait)
    {
        while (true)
        {
            int ticket = _changed.Ticket;
            RefCounted holder;
            using (s_lock.Lock())
            {
                if (request.Kind == LockKind.Unlocked || Blocker(request) is not { } blocker)
                    return Apply(request);
                if (!mayWait)
                    return KernelError.WouldBlock;
                holder = blocker.Owner;
                if (request.Owner is FileStruct && IsWaitingFor(holder, request.Owner))
                    return KernelError.Deadlock;
                s_waits.Add((request.Owner, holder));
            }

            Result outcome = _changed.Wait(ticket, Deadline.Never, Interruption.Any);
            using (s_lock.Lock())
                ForgetWait(request.Owner, holder);
            if (!outcome.IsOk)
                return outcome;
        }
    }

    public void ReleaseAll(RefCounted owner)
    {
        if (_locks.Count > 0)
            Set(RangeLock.WholeFile(owner, LockKind.Unlocked), mayWait: false).Expect();
    }

    // Threads share an owner, so the chain may hold a loop that does not include the one who asks.
    private static bool IsWaitingFor(RefCounted waiter, RefCounted holder)
    {
        for (int steps = s_waits.Count; steps > 0 && waiter is FileStruct; steps--)
        {
            int index = s_waits.FindIndex(wait => wait.Waiter == waiter);
            if (index < 0)
                break;
            waiter = s_waits[index].Holder;
            if (waiter == holder)
                return true;
        }

        return false;
    }

    private static void ForgetWait(RefCounted waiter, RefCounted holder)
    {
        int index = s_waits.FindIndex(wait => wait.Waiter == waiter && wait.Holder == holder);
        if (index >= 0)
            s_waits.RemoveAt(index);
    }

    private RangeLock? Blocker(in RangeLock request)
    {
        foreach (RangeLock held in _locks)
        {
            if (held.Blocks(request))
                return held;
        }

        return null;
    }

    private Result Apply(RangeLock request)
    {
        if (s_count >= MaxLocks && WouldAddLock(request))
            return KernelError.NoLocks;

        int before = _locks.Count;
        RangeLock? head = null;
        RangeLock? tail = null;
        for (int i = _locks.Count - 1; i >= 0; i--)
        {
            RangeLock held = _locks[i];
            bool merges = held.Kind == request.Kind;
            if (held.Owner != request.Owner || !(merges ? held.OverlapsOrTouches(request) : held.Overlaps(request)))
                continue;
            _locks.RemoveAt(i);
            if (merges)
                request = request with
                {
                    First = Math.Min(held.First, request.First),
                    Last = Math.Max(held.Last, request.Last),
                };
            if (held.First < request.First)
                head = held with { Last = request.First - 1 };
            if (held.Last > request.Last)
                tail = held with { First = request.Last + 1 };
        }

        Insert(head);
        Insert(request);
        Insert(tail);
        s_count += _locks.Count - before;

        // Those who waited for this owner may be free now. One who is not says so again when it has looked.
        if (s_waits.Count > 0)
            ForgetWaitsFor(request.Owner);
        _changed.WakeAll();
        return Result.Ok;
    }

    private static void ForgetWaitsFor(RefCounted holder) => s_waits.RemoveAll(wait => wait.Holder == holder);

    private bool WouldAddLock(RangeLock request) => request.Kind != LockKind.Unlocked
        || _locks.Exists(held => held.Owner == request.Owner && held.First < request.First && held.Last > request.Last);

    private void Insert(RangeLock? piece)
    {
        if (piece is not { Kind: not LockKind.Unlocked } added)
            return;
        int index = _locks.Count;
        while (index > 0 && _locks[index - 1].First > added.First)
            index--;
        _locks.Insert(index, added);
    }
}
