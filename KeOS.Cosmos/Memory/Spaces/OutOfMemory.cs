namespace KeOS.Cosmos.Memory;

/// <summary>
/// What a page fault does when no frame is left and the clean cache is gone: write dirty pages back, and failing that,
/// end the largest process. Only faults come here, because they cannot report an error; a system call just fails.
/// </summary>
internal static class OutOfMemory
{
    private const int PollMilliseconds = 2;

    // How long a victim has to exit before another is chosen, and how long a fault waits in all.
    private const int GraceMilliseconds = 5_000;
    private const int PatienceMilliseconds = 30_000;

    // The worker thread chooses, because a thread that faults in a system call may hold the locks that this needs.
    private static readonly WorkItem s_chooseVictim = new(ChooseVictim);
    private static readonly RawMutex s_choosing = new();
    private static MmStruct? s_victim;
    private static Deadline s_graceEnds;

    /// <summary>Returns true when an allocation is worth another try, and false if the caller must give up.</summary>
    public static bool Relieve()
    {
        var patience = Deadline.AfterMilliseconds(PatienceMilliseconds);
        while (!Frames.HasHeadroom())
        {
            if ((ThreadBase.Current.Interruption & Interruption.Kill) != 0 || patience.HasPassed)
                return false;
            if (Frames.Relief?.WriteBack() == true)
                continue;
            if (Frames.Relief is null || ThreadBase.Current.AddressSpace is null)
                return false;
            s_chooseVictim.Schedule();
            ThreadBase.SleepUntil(Deadline.AfterMilliseconds(PollMilliseconds), Interruption.Kill);
        }

        return (ThreadBase.Current.Interruption & Interruption.Kill) == 0;
    }

    /// <summary>
    /// Keeps a victim from ending while the worker holds a count of its address space. Its parent would hear of the end
    /// before the memory is back, and fail to start the next program.
    /// </summary>
    public static void AwaitReaper()
    {
        if (s_choosing.Owner is not null && !s_choosing.IsHeldByCurrentThread)
            s_choosing.Lock().Dispose();
    }

    /// <summary>
    /// Frees a killed process's private pages now: it may be asleep on a lock whose holder needs memory.
    /// </summary>
    public static void Reap(MmStruct mm)
    {
        if (!mm.TryReadLock(out MmapReadGuard guard))
            return;
        using (guard)
        {
            // Otherwise a write that the victim has under way would fault in zeroes, and put them in its file.
            mm.IsDoomed = true;
            foreach (VmArea area in mm.Areas.All())
            {
                if (!area.IsShared)
                    new VmAreaRef(area).ZapPageRange(area.Start, area.Size);
            }
        }
    }

    private static void ChooseVictim()
    {
        if (Frames.HasHeadroom() || (s_victim is { IsTornDown: false } && !s_graceEnds.HasPassed))
            return;

        using RawMutexGuard guard = s_choosing.Lock();
        using Mm victim = Frames.Relief!.EndLargestProcess();
        if (!victim.GetNotZero(out MmWithUser user))
            return;

        // Should this turn out to be the last count, the teardown can wait its turn: it may need the disk.
        using MmWithUserAsync mm = user.IntoAsync();
        (s_victim, s_graceEnds) = (mm.Value, Deadline.AfterMilliseconds(GraceMilliseconds));
        Reap(mm.Value);
    }
}
