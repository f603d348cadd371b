using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

internal static class LocksCommand
{
    [ShellCommand("locks", "", "Lists the threads that hold or wait for a lock")]
    public static int Run(CommandContext context)
    {
        string[] lines = [.. KernelThread.All().SelectMany(LockReport.Describe)];
        foreach (string line in lines)
            context.WriteLine(line);
        if (lines.Length == 0)
            context.WriteLine(Checks.Enabled ? "No thread holds or waits for a lock." : "No thread waits for a lock.");
        if (!Checks.Enabled)
            context.WriteLine("A checked build also lists readers, and the locks that nobody waits for.");
        return 0;
    }
}
