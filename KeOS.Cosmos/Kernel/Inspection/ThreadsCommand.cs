using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

internal static class ThreadsCommand
{
    [ShellCommand("threads", "", "Lists the kernel's threads and each CPU's queue")]
    public static int Run(CommandContext context)
    {
        context.WriteLine($"scheduler: {Schedulers.Current}");
        foreach (RunQueue queue in Scheduler.Queues)
        {
            long idle = Milliseconds(queue.IdleThread);
            context.WriteLine($"CPU {queue.Cpu}: {queue.Count} ready, {queue.SwitchCount} switches, {idle} ms idle");
        }

        context.WriteLine("    ID PRIORITY STATE    CPU  TIME/ms NAME");
        foreach (KernelThread thread in KernelThread.All().AsEnumerable().Reverse())
        {
            context.WriteLine($"{thread.Id,6} {Priority(thread.Settings),-8} {thread.State,-8} "
                + $"{thread.Queue?.Cpu,3} {Milliseconds(thread),8} {thread.Name}");
        }

        return 0;
    }

    private static string Priority(SchedulingSettings settings) => settings.Policy switch
    {
        SchedulingPolicy.Fifo => $"fifo {settings.RealTimePriority}",
        SchedulingPolicy.RoundRobin => $"rr {settings.RealTimePriority}",
        SchedulingPolicy.Idle => "idle",
        _ => $"nice {settings.Niceness}",
    };

    private static long Milliseconds(KernelThread thread) => thread.CpuNanoseconds / 1_000_000;
}
