using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Shares a CPU in proportion to weights. Each thread has a virtual time, which advances while it runs, and the more
/// slowly the heavier the thread is. The thread whose virtual time is least runs next.
/// <list type="bullet">
/// <item>The floor follows the least virtual time among the threads that want the CPU, and never falls.</item>
/// <item>A sleeper falls behind the floor, so it runs as soon as it wakes. It keeps only a little of that
/// credit.</item>
/// <item>A thread that holds a lock may run ahead of its share, and pays that back afterwards.</item>
/// </list>
/// </summary>
internal sealed class FairScheduler : IScheduler
{
    public const string Name = "fair";

    /// <summary>
    /// The lead that it takes to preempt. Without it, two equal threads would switch at every chance.
    /// </summary>
    private const long Margin = 1_000_000;

    // How far below the floor each may stand. A sleeper preempts a lock holder, and both preempt a computing thread.
    private const long SleeperCredit = 4 * Margin;
    private const long LockHolderCredit = 2 * Margin;

    /// <summary>How much CPU time a lock holder may borrow.</summary>
    private const long LockHolderLoan = 3 * Ticks.Period;

    /// <summary>
    /// A running thread is charged at every tick, so a longer gap means that the host had stopped us.
    /// </summary>
    private const long LongestCharge = 2 * Ticks.Period;

    private ThreadHeap _ready;
    private long _floor;

    public KernelThread? First => _ready.First;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(KernelThread thread)
    {
        CatchUp(thread);
        _ready.Add(thread, RankOf(thread));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public KernelThread PickNext() => _ready.RemoveFirst();

    public KernelThread Steal() => _ready.RemoveFirst();

    /// <summary>Also asked when a thread wakes. It only reads, so it needs no lock.</summary>
    public bool ShouldPreempt(KernelThread running, int ticks) =>
        _ready.First is { } first && first.Heap.Key + Margin < RankOf(running);

    public void Remove(KernelThread thread) => _ready.Remove(thread);

    /// <summary>Advances the running thread's virtual time. Only its own CPU does, so this needs no lock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Charge(KernelThread running, long nanoseconds)
    {
        // It was already running when this policy took over.
        if (running.Share.Home != this)
            Adopt(running);
        long least = running.Share.VirtualTime += ToVirtual(Math.Min(nanoseconds, LongestCharge), running);
        if (_ready.First is { } first)
            least = Math.Min(least, first.Heap.Key);
        _floor = Math.Max(_floor, least);
    }

    private static long ToVirtual(long nanoseconds, KernelThread thread) =>
        nanoseconds * SchedulingSettings.UsualWeight / thread.Weight;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CatchUp(KernelThread thread)
    {
        if (thread.Share.Home != this)
            Adopt(thread);
        long credit = thread.Settings.Policy == SchedulingPolicy.Normal ? SleeperCredit : 0;
        thread.Share.VirtualTime = Math.Max(thread.Share.VirtualTime, _floor - credit);
    }

    /// <summary>Each CPU has its own floor. A thread that moves keeps its distance from it.</summary>
    private void Adopt(KernelThread thread)
    {
        long lead = thread.Share.Home is { } home ? thread.Share.VirtualTime - home._floor : 0;
        thread.Share = new FairShare { VirtualTime = _floor + lead, Home = this };
    }

    /// <summary>A thread's place in the order: its virtual time, or less while others may be waiting for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long RankOf(KernelThread thread)
    {
        long time = thread.Share.VirtualTime;
        return thread.HoldsOrAwaitsLock
            ? Math.Min(time, Math.Max(time - ToVirtual(LockHolderLoan, thread), _floor - LockHolderCredit))
            : time;
    }
}
