using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

internal static class ProfileCommand
{
    private const int DefaultRows = 25;

    [ShellCommand(
        "profile",
        "[--lines] [--top N] PROGRAM [ARGS...]",
        "Samples where the CPUs spend their time while a program runs, or between `profile start` and `profile stop`")]
    public static int Run(CommandContext context)
    {
        int rows = DefaultRows;
        if (context.Value("--top") is { } top && !(int.TryParse(top, out rows) && rows > 0))
            return context.Fail($"--top needs a positive number, not '{top}'");

        if (context.Operands is ["stop"])
            return Report(context, rows, context.Write);
        if (!Profiler.TryStart())
            return context.Fail("the profiler is running already");
        if (context.Operands is ["start"])
            return 0;

        // The output is the program's, so the report goes where strace's does.
        int status = context.Launch(context.Operands);
        Report(context, rows, context.WriteError);
        return status;
    }

    private static int Report(CommandContext context, int rows, Action<string> write)
    {
        if (Profiler.Stop() is not { } profiler)
            return context.Fail("the profiler is not running");
        List<KeyValuePair<string, int>> tally = profiler.Tally(byLine: context.Has("--lines"));
        int total = tally.Sum(row => row.Value);
        write($"{total} samples of busy CPUs{(profiler.IsFull ? "; later ones did not fit" : "")}\n");
        foreach ((string name, int count) in tally.Take(rows))
            write($"{100.0 * count / total,5:F1}% {count,7}  {name}\n");
        return 0;
    }
}
