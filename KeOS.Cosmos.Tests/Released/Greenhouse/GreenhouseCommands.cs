using System.Diagnostics;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;
using File = System.IO.File;

namespace Greenhouse;

internal static class GreenhouseCommands
{
    [ShellCommand("measure", "[FOLDER]", "Reads each bed's thermometer, and adds the readings to a log")]
    public static int Measure(CommandContext context)
    {
        var watch = Stopwatch.StartNew();
        var log = new Logbook(context.Operands is [string folder] ? context.FullPath(folder) : "/data/greenhouse");
        Task.WaitAll(
            File.ReadAllLines("/etc/beds").Select(bed => Task.Run(() => log.Add(bed, Random.Shared.Next(15, 30)))));
        context.WriteLine($"The log has {log.Count} readings; this took {watch.ElapsedMilliseconds} ms.");
        return 0;
    }

    [ShellCommand("policies", "", "Shows what this kernel's own pager and scheduler have done")]
    public static int Policies(CommandContext context)
    {
        context.WriteLine($"pager {Pagers.Default}: {CountingPager.Loads} pages loaded");
        context.WriteLine($"scheduler {Schedulers.Current}: {PriorityScheduler.Choices} choices");
        return 0;
    }
}
