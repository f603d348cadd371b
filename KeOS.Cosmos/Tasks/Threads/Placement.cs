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

    /// <summary>Queues a thread that is new or has woken, and sees to it that a CPU runs it when it is due.</summary>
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

        if (thread.Settings.IsRealTime)
        {
            PlaceRealTime(thread, current);
        }
        else if (!thread.MayRunOn(here) || (!isHandOff && current.Settings.IsRealTime))
        {
            SendAway(thread);
        }
        else
        {
            here.Ready.Add(thread);
            if (here.Count > (isHandOff ? 1 : 0) && !TryCallIdleCpu(here, thread.AllowedCpus))
                Preemption.ConsiderHere(current);
        }
    }

    /// <summary>Queues a thread that has just given way on this CPU.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Requeue(KernelThread thread, RunQueue here)
    {
        if (thread.MayRunOn(here) && !thread.Settings.IsRealTime)
            here.Ready.Add(thread);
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
            TryCallIdleCpu(here, among: ulong.MaxValue);
        }

        // Moving a thread narrows the gap between two loads only if it weighs less than the gap.
        if (Busiest(here) is { } busiest
            && (busiest.Load - here.Load) * busiest.Count > busiest.Ready.Weight
            && Steal(here) is { } thread)
            here.Ready.Add(thread);
    }

    public static KernelThread? Steal(RunQueue thief)
    {
        KernelThread? thread = Busiest(thief)?.Ready.Steal(thief);
        if (thread is null || thread.MayRunOn(thief))
            return thread;
        SendAway(thread);
        return null;
    }

    private static void PlaceRealTime(KernelThread thread, KernelThread current)
    {
        thread.Turn.GoToBack();
        if (thread.MayRunOn(current.Queue) && thread.Settings.RealTimePriority > current.Settings.RealTimePriority)
        {
            current.Queue.Ready.Add(thread);
            Preemption.ConsiderHere(current);
        }
        else
        {
            SendAway(thread);
        }
    }

    /// <summary>Queues a thread on whichever of its CPUs it will wait least, and tells that CPU.</summary>
    private static void SendAway(KernelThread thread)
    {
        RunQueue? chosen = null;
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if (thread.MayRunOn(queue) && (chosen is null || IsFreer(queue, chosen)))
                chosen = queue;
        }

        chosen ??= Scheduler.Queues[0];
        chosen.Ready.Add(thread);
        if (chosen.Activity.Swap(Idleness.Busy) != Idleness.Polling)
            Preemption.AskToConsider(chosen);
    }

    private static bool IsFreer(RunQueue one, RunQueue other) =>
        one.RunningPriority != other.RunningPriority
            ? one.RunningPriority < other.RunningPriority
            : one.Load < other.Load;

    /// <summary>The other CPU with the greatest load, among those at which a thread waits.</summary>
    private static RunQueue? Busiest(RunQueue here)
    {
        RunQueue? busiest = null;
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if (queue != here && queue.Count > 0 && (busiest is null || queue.Load > busiest.Load))
                busiest = queue;
        }

        return busiest;
    }

    private static bool TryCallIdleCpu(RunQueue here, ulong among)
    {
        // An idle CPU announces itself and then looks at the queues; we have queued and now look for it.
        Interlocked.MemoryBarrier();
        among &= ~(1UL << here.Cpu);
        if (TryClaim(Idleness.Polling, among) is not null)
            return true;
        if (TryClaim(Idleness.Halted, among) is not { } halted)
            return false;
        Machine.Threads.Kick(halted.Cpu);
        return true;
    }

    private static RunQueue? TryClaim(int idleness, ulong among)
    {
        foreach (RunQueue queue in Scheduler.Queues)
        {
            if ((among >> queue.Cpu & 1) != 0
                && queue.Activity.Load() == idleness
                && queue.Activity.CompareExchange(idleness, Idleness.Busy).Succeeded)
                return queue;
        }

        return null;
    }
}
