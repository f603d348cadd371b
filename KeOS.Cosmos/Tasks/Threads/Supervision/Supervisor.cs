namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Keeps a user's policy from taking the machine down with it. It has its own list of the threads that the policy
/// holds, so it can tell when one is invented, lost or starved, and can run them all without the policy's help.
/// <list type="bullet">
/// <item>One supervisor serves all CPUs, because a policy's instances may share a queue.</item>
/// <item>After the first mistake the policy is never called again, and the list is served in order.</item>
/// <item>Waiting is counted in ticks, so a host that freezes the machine starves nobody.</item>
/// </list>
/// </summary>
internal sealed class Supervisor
{
    /// <summary>Held around every call of the policy, and every use of the members below.</summary>
    public SpinWord Lock;

    // The thread that has waited longest may wait 3 s more, and 0.4 s for each thread that competes with it.
    private const int PatienceTicks = 750;
    private const int PatienceTicksPerThread = 100;

    // To wait behind a thread of another priority is probably what the policy intends, so it counts for less.
    private const int WeightOfEqualPriority = 10;

    private readonly LinkedList<KernelThread> _held = new();
    private readonly ThreadQueue _postponed = new();
    private readonly KernelTimer _aftermath;
    private readonly WorkItem _dismissal;
    private int _waitOfOldest;

    /// <summary>After a mistake, <paramref name="dismiss"/> runs on a thread that may sleep.</summary>
    public Supervisor(Action<Supervisor> dismiss)
    {
        _dismissal = new WorkItem(() => dismiss(this));
        _aftermath = new KernelTimer(CleanUp);
    }

    public PolicyMistake? Mistake { get; private set; }

    public KernelThread Oldest => _held.First!.Value;

    public bool HasPostponed => !_postponed.IsEmpty;

    public bool Holds(KernelThread thread) => thread.SupervisorLink.List == _held;

    public void Add(KernelThread thread) => _held.AddLast(thread.SupervisorLink);

    public void Remove(KernelThread thread)
    {
        if (thread == Oldest)
            _waitOfOldest = 0;
        _held.Remove(thread.SupervisorLink);

        // A policy that has failed leaves its threads linked to each other.
        if (Mistake is not null)
            thread.NextReady = null;
    }

    /// <summary>Counts a tick that the oldest thread spent waiting. True if that was one too many.</summary>
    public bool StarvesOldest(KernelThread running)
    {
        _waitOfOldest += running.Priority == Oldest.Priority ? WeightOfEqualPriority : 1;
        return _waitOfOldest / WeightOfEqualPriority > PatienceTicks + (PatienceTicksPerThread * _held.Count);
    }

    /// <summary>Keeps a thread that the policy woke, as printing does. Queueing it now would deadlock.</summary>
    public void Postpone(KernelThread woken) => _postponed.Enqueue(woken);

    public void Blame(PolicyMistake mistake)
    {
        Mistake = mistake;

        // No thread can be woken under a run queue's lock, so a timer does the rest.
        _aftermath.Arm(new Deadline(Clock.Nanoseconds));
    }

    private void CleanUp()
    {
        while (HasPostponed)
            Scheduler.MakeReady(_postponed.Dequeue());
        _dismissal.Schedule();
    }
}
