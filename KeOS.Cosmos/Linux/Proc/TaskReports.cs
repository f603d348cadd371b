using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>The texts about a process, or one of its threads. What the kernel does not count is zero.</summary>
internal sealed class TaskReports(Process process, UserThread? thread)
{
    private const int KibibytesPerPage = Page.Size / 1024;
    private const int UsualPriority = 20;

    public string Name => thread?.Name ?? process.Name;

    private int Id => thread?.Id ?? process.Id;

    private char State => thread?.State ?? process.State;

    private SignalSet Blocked => (thread ?? process.AnyThread())?.Signals.Blocked ?? default;

    private SignalSet Pending => (thread ?? process.AnyThread())?.Signals.Pending.Set ?? default;

    public string Areas()
    {
        using MmWithUser mm = process.GetMm();
        return mm.IsEmpty ? "" : string.Concat(mm.Value.ListAreas().Select(area => $"{area}\n"));
    }

    public byte[] Environment()
    {
        using MmWithUser mm = process.GetMm();
        (Va start, int length) = process.Program.Environment;
        byte[] strings = new byte[length];
        return !mm.IsEmpty && mm.Value.Read(start, strings).IsOk ? strings : [];
    }

    public string MemoryPages()
    {
        Sizes sizes = Measure();
        return $"{sizes.Total} {sizes.Resident} 0 {sizes.Code} 0 {sizes.Data + sizes.Stack} 0\n";
    }

    /// <summary>The 52 fields of <c>/proc/PID/stat</c>.</summary>
    public string Stat()
    {
        PidNamespace root = PidNamespace.Root;
        TerminalJobs? terminal = process.Session.Terminal;
        (ResourceUsage own, ResourceUsage children) = (thread?.Usage ?? process.Usage, process.ChildrenUsage);
        Sizes sizes = Measure();
        SignalActions actions = process.SignalActions;
        SchedulingSettings settings = (thread ?? process.AnyThread())?.Kernel.Settings ?? default;
        int priority = settings.IsRealTime ? -1 - settings.RealTimePriority : UsualPriority + settings.Niceness;
        return $"{Id} ({Name}) {State} {process.ParentIdIn(root)} {process.Group.IdIn(root)} "
            + $"{process.Session.IdIn(root)} {terminal?.DeviceNumber ?? 0} {terminal?.Foreground?.IdIn(root) ?? -1} 0 "
            + $"{own.PageFaults} {children.PageFaults} 0 0 "
            + $"{own.UserTicks} {own.SystemTicks} {children.UserTicks} {children.SystemTicks} "
            + $"{priority} {settings.Niceness} {CountThreads()} 0 {Ticks(process.StartedAt)} "
            + $"{sizes.Total * Page.Size} {sizes.Resident} {process.Limits[Resource.ResidentSize].Soft} 0 0 0 0 0 "
            + $"{Pending.Bits} {Blocked.Bits} {actions.Ignored.Bits} {actions.Handled.Bits} 0 0 0 "
            + $"{(int)process.ExitSignal} 0 {settings.RealTimePriority} {(int)settings.Policy} 0 0 0 0 0 0 0 0 0 0 0\n";
    }

    public string Status()
    {
        Sizes sizes = Measure();
        using ARef<PathContext> paths = process.GetPaths();
        char state = State;
        string meaning = state switch
        {
            'R' => "running",
            'S' => "sleeping",
            'D' => "disk sleep",
            'T' => "stopped",
            _ => "zombie",
        };
        string umask = paths.IsEmpty ? "" : $"Umask:\t{Convert.ToString(paths.Value.Umask, 8).PadLeft(4, '0')}\n";
        return $"Name:\t{Name}\n{umask}State:\t{state} ({meaning})\n"
            + $"Tgid:\t{process.Id}\nPid:\t{Id}\nPPid:\t{process.ParentIdIn(PidNamespace.Root)}\nTracerPid:\t0\n"
            + "Uid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0\n"
            + Size("VmSize", sizes.Total) + Size("VmHWM", Math.Max(sizes.Resident, process.Usage.PeakResidentPages))
            + Size("VmRSS", sizes.Resident) + Size("VmData", sizes.Data) + Size("VmStk", sizes.Stack)
            + Size("VmExe", sizes.Code) + Size("VmPTE", sizes.Tables) + Size("VmSwap", 0)
            + $"Threads:\t{CountThreads()}\nSigPnd:\t{Pending.Bits:x16}\nShdPnd:\t{process.Pending.Set.Bits:x16}\n"
            + $"SigBlk:\t{Blocked.Bits:x16}\nSigIgn:\t{process.SignalActions.Ignored.Bits:x16}\n"
            + $"SigCgt:\t{process.SignalActions.Handled.Bits:x16}\n";
    }

    public static long Ticks(long nanoseconds) => nanoseconds / ResourceUsage.NanosecondsPerTick;

    private static string Size(string name, long pages) => $"{name}:\t{pages * KibibytesPerPage,8} kB\n";

    private int CountThreads() => Math.Max(process.Threads().Length, 1);

    private Sizes Measure()
    {
        using MmWithUser mm = process.GetMm();
        if (mm.IsEmpty)
            return default;
        var sizes = new Sizes { Resident = mm.Value.Table.ResidentCount, Tables = mm.Value.Table.TableCount };
        foreach (AreaInfo area in mm.Value.ListAreas())
        {
            long pages = (long)((area.End - area.Start) / Page.Size);
            sizes.Total += pages;
            if ((area.Flags & VmFlags.GrowsDown) != 0)
                sizes.Stack += pages;
            else if (MmapWriteGuard.IsData(area.Flags))
                sizes.Data += pages;
            else if ((area.Flags & VmFlags.Exec) != 0)
                sizes.Code += pages;
        }

        return sizes;
    }

    /// <summary>In pages.</summary>
    private record struct Sizes(long Total, long Resident, long Code, long Data, long Stack, long Tables);
}
