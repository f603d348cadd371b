using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Chooses the CPU on which a ready thread waits. Waking a halted CPU costs far more than a context switch, so a thread
/// that usually sleeps right after it wakes another, as both ends of a pipe do, hands over its own CPU. When that guess
/// is wrong, the next tick corrects it and calls an idle CPU to steal the waiting thread.
/// </summary>
internal static class Placement
{
    private const long HandOffNanoseconds = 150_000;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Place(KernelThread thread, KernelThread current)
    {
        RunQueue here = current.Queue;
        bool isHandOff = current == here.IdleThread;
        if (current.InterruptDepth == 0)
        {
            isHandOff = current.HandsOff;
            current.LastWokeAnotherAt = Clock.Nanoseconds;
        }

        Requeue(thread, here);
        if (here.Count > (isHandOff ? 1 : 0))
            CallIdleCpu(here);
    }

    /// <summary>Queues a thread on the given CPU, unless the thread is barred from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Requeue(KernelThread thread, RunQueue preferred)
    {
        if (thread.MayRunOn(preferred))
            preferred.Add(thread);
        else
            SendAway(thread);
    }

    /// <summary>Notes whether a thread that is going to sleep had just woken another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Learn(KernelThread thread, KernelThreadState leavingAs, long now)
    {
        if (leavingAs == KernelThreadState.Sleeping && thread.LastWokeAnotherAt != 0)
            thread.HandsOff = now - thread.LastWokeAnotherAt < HandOffNanoseconds;
        thread.LastWokeAnotherAt = 0;
    }

    /// <summary>At each tick of a busy CPU: sheds work to an idle CPU, or takes some from an overloaded one.</summary>
    public static void Balance(KernelThread running, long now)
    {
        RunQueue here = running.Queue;
        if (here.Count > 0 && (now - here.SwitchedAt > HandOffNanoseconds || here.Count > 1))
        {
            running.HandsOff &= now - running.LastWokeAnotherAt < HandOffNanoseconds;
            CallIdleCpu(here);
        }

        RunQueue busiest = Busiest(here);
        if (busiest.Count > here.Count + 1 && Steal(here) is { } thread)
            here.Add(thread);
    }

    public static KernelThread? Steal(RunQueue thief)
    {
        KernelThread? thread = Busiest(thief).Take(isStealing: true);
        if (thread is null || thread.MayRunOn(thief))
            return thread;
        SendAway(thread);
        return null;
    }

    /// <summary>Queues a thread on the least loaded of its CPUs, and wakes that CPU if need be.</summary>
    private static void SendAway(KernelThread thread)
    {
        RunQueue? chosen = null;
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if (thread.MayRunOn(queue) && (chosen is null || queue.Count < chosen.Count))
                chosen = queue;
        }

        chosen ??= Scheduler.Queues[0];
        chosen.Add(thread);
        if (chosen.Activity.Swap(Idleness.Busy) == Idleness.Halted)
            Machine.Threads.Kick(chosen.Cpu);
    }

    private static RunQueue Busiest(RunQueue here)
    {
        RunQueue busiest = here;
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if (queue.Count > busiest.Count)
                busiest = queue;
        }

        return busiest;
    }

    private static void CallIdleCpu(RunQueue here)
    {
        // An idle CPU announces itself and then looks at the queues; we have queued and now look for it.
        Interlocked.MemoryBarrier();
        if (TryClaim(Idleness.Polling, here) is null && TryClaim(Idleness.Halted, here) is { } halted)
            Machine.Threads.Kick(halted.Cpu);
    }

    private static RunQueue? TryClaim(int idleness, RunQueue except)
    {
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if (queue != except
                && queue.Activity.Load() == idleness
                && queue.Activity.CompareExchange(idleness, Idleness.Busy).Succeeded)
                return queue;
        }

        return null;
    }
}
