namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Stops and continues processes. Each thread stops itself on its way to user mode, and the parent hears of it once
/// all have. Everything but <see cref="WaitWhileStopped"/> needs <see cref="Process.Lock"/>.
/// </summary>
internal static class JobControl
{
    public static void Stop(Process process, Signal signal)
    {
        // Nobody would ever continue an orphaned job, so the terminal's signals do not stop one.
        if (process.IsStopped || (signal != Signal.Stop && process.Group.IsOrphanedLocked()))
            return;
        process.StopSignal = signal;
        process.IsStopComplete = false;
        foreach (UserThread thread in process.ThreadList)
            thread.Kernel.Interrupt(Interruption.Signal);
    }

    public static void Continue(Process process)
    {
        if (!process.IsStopped)
            return;
        process.StopSignal = Signal.None;
        foreach (UserThread thread in process.ThreadList)
            thread.IsStopped = false;
        process.StoppedThreads = 0;
        process.Changed.WakeAll();
        Report(process, ChildEvents.Continued);
    }

    public static void WaitWhileStopped(UserThread current)
    {
        Process process = current.Process;
        while (true)
        {
            int ticket = process.Changed.Ticket;
            using (Process.Lock.Lock())
            {
                if (!process.IsStopped)
                    return;
                process.StoppedThreads += current.IsStopped ? 0 : 1;
                current.IsStopped = true;
                ReportIfAllStopped(process);
            }

            if (!process.Changed.Wait(ticket, Deadline.Never, Interruption.Kill).IsOk)
                return;
        }
    }

    public static void ReportIfAllStopped(Process process)
    {
        if (!process.IsStopped || process.IsStopComplete || process.StoppedThreads < process.ThreadList.Count)
            return;
        process.IsStopComplete = true;
        Report(process, ChildEvents.Stopped);
    }

    private static void Report(Process child, ChildEvents change)
    {
        child.Unreported = change;
        if (child.Parent is not { } parent)
            return;
        if (!parent.SignalActions[Signal.Child].Has(SignalActionFlags.NoChildStop))
            SignalSending.SendLocked(parent, thread: null, ChildReport.Of(child, change, parent).ToSignalInfo(), null);
        parent.Changed.WakeAll();
    }
}
