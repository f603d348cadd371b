namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Takes the CPU from a thread between ticks, when one that outranks it has become ready. A waker may hold spinlocks,
/// so it never switches on the spot. It sends an interrupt, even to its own CPU, which arrives when the last spinlock
/// is released. The switch is made on the way out of that interrupt. Every caller has interrupts masked.
/// </summary>
internal static class Preemption
{
    /// <summary>For a thread that has just been queued on this CPU.</summary>
    public static void ConsiderHere(KernelThread current)
    {
        RunQueue here = current.Queue;
        if (here.MustPreempt || !IsOutranked(current))
            return;
        here.MustPreempt = true;
        if (current.InterruptDepth == 0)
            Machine.Threads.Kick(here.Cpu);
    }

    /// <summary>Only a CPU itself knows what it is running, so another can only ask it to look.</summary>
    public static void AskToConsider(RunQueue queue)
    {
        queue.MustReconsider = true;
        Machine.Threads.Kick(queue.Cpu);
    }

    /// <summary>Asked after each interrupt.</summary>
    public static bool IsDue(KernelThread current)
    {
        RunQueue here = current.Queue;
        if (!here.MustReconsider)
            return here.MustPreempt;
        here.MustReconsider = false;
        Interlocked.MemoryBarrier();
        here.Announce(current);
        return here.MustPreempt || IsOutranked(current);
    }

    public static bool IsOutranked(KernelThread current)
    {
        RunQueue here = current.Queue;
        if (current == here.IdleThread)
            return false; // The idle loop finds the thread by itself.
        here.Charge(current, Clock.Nanoseconds);
        return here.Ready.Outrank(current);
    }
}
