using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The threads that wait for one CPU, and the order in which they get it: real-time threads first, by priority, and
/// then the ordinary ones, as the <see cref="IScheduler"/> chooses. Any CPU may add and take threads. Every caller has
/// interrupts masked, and what is read without the lock is a hint.
/// </summary>
internal sealed class ReadyThreads
{
    private readonly int _cpu;
    private SpinWord _lock;
    private ThreadHeap _realTime;
    private RealTimeThrottle _throttle;
    private IScheduler _policy;

    /// <summary>The policy again, if it is the fair one, which alone hears of wake-ups and of time.</summary>
    private FairScheduler? _fair;

    private volatile int _count;
    private int _ordinaryCount;

    public ReadyThreads(int cpu) => (_cpu, _policy) = (cpu, _fair = new FairScheduler());

    public int Count => _count;

    /// <summary>The sum of the threads' weights.</summary>
    public long Weight { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(KernelThread thread)
    {
        thread.State = KernelThreadState.Ready;
        _lock.EnterMasked();
        Insert(thread);
        _lock.ExitMasked();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public KernelThread? Take()
    {
        if (_count == 0)
            return null;
        _lock.EnterMasked();
        KernelThread? thread = null;
        if (_realTime.First is { } first && (_ordinaryCount == 0 || !_throttle.HoldsBack(first)))
            thread = _realTime.RemoveFirst();
        else if (_ordinaryCount > 0)
            thread = _fair?.PickNext() ?? _policy.PickNext();
        if (thread is not null)
            CountOut(thread);
        _lock.ExitMasked();
        return thread;
    }

    /// <summary>
    /// Gives up a thread to another CPU. A policy other than the fair one cannot be asked beforehand which it would
    /// give, so that thread may turn out to be barred from the thief.
    /// </summary>
    public KernelThread? Steal(RunQueue thief)
    {
        _lock.EnterMasked();
        KernelThread? thread = null;
        if (_realTime.First?.MayRunOn(thief) == true)
            thread = _realTime.RemoveFirst();
        else if (_ordinaryCount > 0 && _fair?.First!.MayRunOn(thief) != false)
            thread = _policy.Steal();
        if (thread is not null)
            CountOut(thread);
        _lock.ExitMasked();
        return thread;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Charge(KernelThread running, long nanoseconds)
    {
        if (!running.Settings.IsRealTime)
            _fair?.Charge(running, nanoseconds);
    }

    /// <summary>Whether a waiting thread should have the CPU now, and not only at the next tick.</summary>
    public bool Outrank(KernelThread running)
    {
        KernelThread? first = _realTime.First;
        if (!running.Settings.IsRealTime)
            return (first is not null && !_throttle.HoldsBack(first)) || _fair?.ShouldPreempt(running, 0) == true;
        return (_ordinaryCount > 0 && _throttle.HoldsBack(running))
            || (first is not null && first.Heap.Key < RealTimeTurn.RankOf(running));
    }

    /// <summary>
    /// Counts a tick, the given one of the running thread's turn, and says whether that turn is over.
    /// </summary>
    public bool Tick(KernelThread running, int ticks)
    {
        _lock.EnterMasked();
        bool isOver = false;
        if (running.Settings.IsRealTime)
        {
            if (running.Settings.Policy == SchedulingPolicy.RoundRobin)
                running.Turn.CountTick();
            if (_ordinaryCount > 0)
                _throttle.CountTaken(running);
        }
        else
        {
            if (_realTime.First is null)
                _throttle.Forgive();
            else
                _throttle.CountRepaid();
            isOver = _ordinaryCount > 0 && _policy.ShouldPreempt(running, ticks);
        }

        isOver |= Outrank(running);
        _lock.ExitMasked();
        return isOver;
    }

    /// <summary>The CPU has had nothing to do.</summary>
    public void NoteIdleness() => _throttle.Forgive();

    /// <summary>
    /// Moves a thread whose settings have changed, if it waits here. Other policies than the fair one cannot be asked
    /// for a particular thread, so there it keeps its place for one more turn.
    /// </summary>
    public void Reorder(KernelThread thread)
    {
        _lock.EnterMasked();
        if (thread.Entry.Cpu == _cpu && (thread.Entry.IsRealTime || _fair is not null))
        {
            if (thread.Entry.IsRealTime)
                _realTime.Remove(thread);
            else
                _fair!.Remove(thread);
            CountOut(thread);
            Insert(thread);
        }

        _lock.ExitMasked();
    }

    public void ChangePolicy(IScheduler policy)
    {
        _lock.EnterMasked();
        for (int moved = 0; moved < _ordinaryCount; moved++)
            policy.Enqueue(_policy.PickNext());
        (_policy, _fair) = (policy, policy as FairScheduler);
        _lock.ExitMasked();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Insert(KernelThread thread)
    {
        bool isRealTime = thread.Settings.IsRealTime;
        thread.Entry = new ReadyEntry { Cpu = _cpu, Weight = thread.Weight, IsRealTime = isRealTime };
        Weight += thread.Entry.Weight;
        _count++;
        if (isRealTime)
        {
            _realTime.Add(thread, RealTimeTurn.RankOf(thread));
            return;
        }

        _ordinaryCount++;
        if (_fair is { } fair)
            fair.Enqueue(thread);
        else
            _policy.Enqueue(thread);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountOut(KernelThread thread)
    {
        thread.Entry.Cpu = ReadyEntry.Nowhere;
        Weight -= thread.Entry.Weight;
        _count--;
        if (!thread.Entry.IsRealTime)
            _ordinaryCount--;
    }
}
