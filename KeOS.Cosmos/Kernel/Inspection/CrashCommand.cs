using System.Runtime.CompilerServices;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

/// <summary>Stops the machine on purpose: to see a report, to try the debugger, or to test a disk's recovery.</summary>
internal static class CrashCommand
{
    [ShellCommand(
        "crash",
        "KIND",
        "Stops the machine without unmounting, by a panic, a stack overflow or a null in an interrupt")]
    public static int Run(CommandContext context)
    {
        switch (context.Operands[0])
        {
            case "panic":
                Panic.Now("The crash command asked for this.");
                return 0;
            case "overflow":
                return Recurse(0);
            case "interrupt":
                new KernelTimer(() => Measure(null!)).Arm(Deadline.After(TimeSpan.Zero));
                ThreadBase.SleepUntil(Deadline.Never);
                return 0;
            default:
                return context.Fail($"'{context.Operands[0]}' is not panic, overflow or interrupt");
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Recurse(int depth) => depth < 0 ? 0 : Recurse(depth + 1) + 1;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Measure(string text) => text.Length;
}
