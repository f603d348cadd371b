namespace KeOS.Cosmos.Tasks;

/// <summary>
/// One CPU's ready threads, and the scheduler's other state for that CPU. Any CPU may add and take threads; the rest
/// belongs to the CPU itself. Every caller has interrupts masked.
/// </summary>
internal sealed class RunQueue(int cpu)
{
    public KernelThread IdleThread = null!;

    /// <summary>The thread that the CPU has just left, until <see cref="Scheduler"/> has dealt with it.</summary>
    public KernelThread? Previous;

    /// <summary>An <see cref="Idleness"/>. Whoever resets it to Busy owes the CPU a look at the queues.</summary>
    public Atomic<int> Activity;

    public bool MustPreempt;
    public int TicksOfRunning;
    public long SwitchedAt;
    public long NextTickAt;

    /// <summary>When this CPU's timer will fire.</summary>
    public long TimerAt = long.MaxValue;

    public long SwitchCount;
    public SystemTime SystemTime;

    private IScheduler _policy = new RoundRobinScheduler();
    private SpinWord _lock;
    private volatile int _count;

    public int Cpu => cpu;

    /// <summary>How many threads are ready. A hint, read without the lock.</summary>
    public int Count => _count;

    public void Add(KernelThread thread)
    {
        thread.State = KernelThreadState.Ready;
        _lock.EnterMasked();
        _policy.Enqueue(thread);
        _count++;
        _lock.ExitMasked();
    }

    public KernelThread? Take(bool isStealing)
    {
        if (_count == 0)
            return null;
        _lock.EnterMasked();
        KernelThread? thread = null;
        if (_count > 0)
        {
            thread = isStealing ? _policy.Steal() : _policy.PickNext();
            _count--;
        }

        _lock.ExitMasked();
        return thread;
    }

    public bool ShouldPreempt(KernelThread running)
    {
        _lock.EnterMasked();
        bool verdict = _count > 0 && _policy.ShouldPreempt(running, TicksOfRunning);
        _lock.ExitMasked();
        return verdict;
    }

    public void ChangePolicy(IScheduler policy)
    {
        _lock.EnterMasked();
        for (int moved = 0; moved < _count; moved++)
            policy.Enqueue(_policy.PickNext());
        _policy = policy;
        _lock.ExitMasked();
    }
}
