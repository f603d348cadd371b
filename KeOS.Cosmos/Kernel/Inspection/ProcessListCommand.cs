using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

internal static class ProcessListCommand
{
    // Every process is always listed, so the flags that ask for that have nothing to do.
    [ShellCommand("ps", "[-e|-A|-a]", "Lists the processes")]
    public static int List(CommandContext context)
    {
        context.WriteLine("  PID  PPID S ABI   THREADS     TIME COMMAND");
        foreach (Process process in PidNamespace.Root.Processes())
        {
            long hundredths = process.CpuNanoseconds / (Clock.NanosecondsPerSecond / 100);
            string command = ByteText.Printable(ByteText.Decode(process.Arguments).Replace('\0', ' ').TrimEnd());
            context.WriteLine($"{process.Id,5} {process.ParentIdIn(PidNamespace.Root),5} {process.State} "
                + $"{(process.Abi == Abi.Keos ? "keos" : "linux"),-5} {process.Threads().Length,7} "
                + $"{hundredths / 100,5}.{hundredths % 100:D2} {(command == "" ? process.Name : command)}");
        }

        return 0;
    }
}
