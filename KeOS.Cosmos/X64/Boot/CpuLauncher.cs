using System.Runtime;

namespace KeOS.Cosmos.X64;

/// <summary>Starts the other CPUs, one at a time (Intel SDM volume 3, "MP Initialization Protocol").</summary>
internal static unsafe class CpuLauncher
{
    private const int ResetMilliseconds = 10;
    private const int PatienceMilliseconds = 20_000;
    private const int RepeatMilliseconds = 50;

    /// <summary>
    /// Resets the listed CPUs but this one, and returns for each a way to start it on an idle thread.
    /// </summary>
    public static List<Func<ThreadBase, bool>> Prepare(InterruptTopology topology)
    {
        List<Func<ThreadBase, bool>> launches = [];
        if (Multiboot.FindFreeMemory().LowPage is not { } lowPage)
        {
            Log.Info("cpu: no free page under 1 MiB, so only the boot CPU runs");
            return launches;
        }

        KernelImage* image = KernelImage.Layout;
        var trampoline =
            new ReadOnlySpan<byte>((void*)image->TrampolineStart, (int)(image->TrampolineEnd - image->TrampolineStart));
        trampoline.CopyTo(PhysicalMemory.Bytes(lowPage, Va.PageSize));

        foreach (int apicId in topology.CpuApicIds)
        {
            if (apicId == Cpu.Current.ApicId || !LocalApic.CanAddress(apicId) || launches.Count == Machine.MaxCpus - 1)
                continue;
            LocalApic.SendInit(apicId);
            launches.Add(idle => Launch(apicId, lowPage, idle));
        }

        if (launches.Count > 0)
            ThreadBase.SleepUntil(Deadline.AfterMilliseconds(ResetMilliseconds));
        return launches;
    }

    private static bool Launch(int apicId, Pa trampoline, ThreadBase idle)
    {
        var cpu = new Cpu(Cpu.Count) { ApicId = apicId };
        cpu.CreateTables();
        var header = (StackHeader*)idle.StackHeader;
        header->Cpu = cpu;
        ulong* launch = (ulong*)KernelImage.Layout->CpuLaunch;
        launch[0] = KernelSpace.TopLevelTable.Value;
        launch[1] = (ulong)header;

        // A CPU that is running ignores the message, so repeating it is harmless.
        var patience = new Patience(TimeSpan.FromMilliseconds(PatienceMilliseconds), Clock.Nanoseconds);
        while (!cpu.HasArrived && !patience.HasRunOut(Clock.Nanoseconds))
        {
            LocalApic.SendStartup(apicId, trampoline);
            Deadline repeat = Deadline.AfterMilliseconds(RepeatMilliseconds);
            while (!cpu.HasArrived && !repeat.HasPassed)
                ThreadBase.SleepUntil(Deadline.AfterNanoseconds(200_000));
        }

        if (!cpu.HasArrived)
        {
            LocalApic.SendInit(apicId);
            Log.Warn($"cpu: the CPU with APIC id {apicId} did not start");
            return false;
        }

        TimestampComparison.Align(cpu);
        Cpu.Add(cpu);
        return true;
    }

    [RuntimeExport("keos_start_cpu")]
    private static void Arrive()
    {
        Cpu cpu = Cpu.Current;
        cpu.Load();
        LocalApic.Enable();
        cpu.HasArrived = true;

        // Until it is counted, the collector would not stop this CPU, nor would shootdowns reach it.
        while (Cpu.Count <= cpu.Index)
        {
            TimestampComparison.Answer();
            Instructions.Pause();
        }

        Tlb.FlushWithGlobalPages();
        Machine.Threads.Events.ThreadStarted();
    }
}
