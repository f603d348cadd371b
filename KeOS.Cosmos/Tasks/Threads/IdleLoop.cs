namespace KeOS.Cosmos.Tasks;

/// <summary>What a CPU does with no ready thread: it steals one, or polls for a moment, and then halts.</summary>
internal static class IdleLoop
{
    // About what it costs to halt and be woken under a hypervisor.
    private const long PollNanoseconds = 60_000;

    public static void Run(RunQueue queue)
    {
        while (true)
        {
            if (TryRunSomething(queue))
                continue;

            queue.Ready.NoteIdleness();
            long giveUpAt = Clock.Nanoseconds + PollNanoseconds;
            while (queue.Count == 0 && queue.Activity.Load() == Idleness.Polling && Clock.Nanoseconds < giveUpAt)
            {
            }

            using InterruptMask mask = Interrupts.Mask();
            if (queue.Count == 0 && queue.Activity.CompareExchange(Idleness.Polling, Idleness.Halted).Succeeded)
                Machine.Threads.Halt();
        }
    }

    private static bool TryRunSomething(RunQueue queue)
    {
        using InterruptMask mask = Interrupts.Mask();
        queue.Activity.Store(Idleness.Polling);
        if ((queue.Ready.Take() ?? Placement.Steal(queue)) is not { } next)
            return false;
        queue.Activity.Store(Idleness.Busy);
        Scheduler.SwitchTo(next, queue.IdleThread, KernelThreadState.Ready, Clock.Nanoseconds);
        return true;
    }
}
