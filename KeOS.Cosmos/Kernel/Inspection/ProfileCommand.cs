using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

internal static class ProfileCommand
{
    private const int DefaultRows = 25;

    [ShellCommand(
        "profile", "[--lines] [--top N] ACTION", "Samples where the CPUs spend their time: start, or stop and report")]
    public static int Run(CommandContext context)
    {
        int rows = DefaultRows;
        if (context.Value("--top") is { } top && !(int.TryParse(top, out rows) && rows > 0))
            return context.Fail($"--top needs a positive number, not '{top}'");

        return context.Operands[0] switch
        {
            "start" => Profiler.TryStart() ? 0 : context.Fail("the profiler is running already"),
            "stop" => Profiler.Stop() is { } profiler
                ? Report(context, profiler, rows)
                : context.Fail("the profiler is not running"),
            var other => context.Fail($"'{other}' is neither start nor stop"),
        };
    }

    private static int Report(CommandContext context, Profiler profiler, int rows)
    {
        List<KeyValuePair<string, int>> tally = profiler.Tally(byLine: context.Has("--lines"));
        int total = tally.Sum(row => row.Value);
        context.WriteLine($"{total} samples of busy CPUs{(profiler.IsFull ? "; later ones did not fit" : "")}");
        foreach ((string name, int count) in tally.Take(rows))
            context.WriteLine($"{100.0 * count / total,5:F1}% {count,7}  {name}");
        return 0;
    }
}
