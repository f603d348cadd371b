using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

internal static class CollectorCommand
{
    private const int MaxBallastMiB = 256;
    private const int BallastNodeSize = 64;

    private static Node? s_ballast;

    [ShellCommand("gc", "[--collect] [--reset] [--ballast MIB]", "Shows the collector's figures")]
    public static int Run(CommandContext context)
    {
        if (context.Value("--ballast") is { } text)
        {
            int limit = Math.Min(MaxBallastMiB, (Memory.Frames.TotalCount / 4) >> 8);
            if (!int.TryParse(text, out int mebibytes) || mebibytes < 0 || mebibytes > limit)
                return context.Fail($"--ballast needs a number from 0 to {limit}, not '{text}'");
            s_ballast = null;
            s_ballast = Grow((mebibytes << 20) / BallastNodeSize);
        }

        if (context.Has("--reset"))
            Collector.LongestPauseNanoseconds = 0;
        if (context.Has("--collect"))
            GC.Collect();

        context.WriteLine($"collections:    {Collector.Count}");
        context.WriteLine($"steps:          {Collector.StepCount}");
        context.WriteLine($"live:           {Pacer.LiveBytes >> 10} KiB");
        context.WriteLine($"in use:         {GC.GetTotalMemory(false) >> 10} KiB");
        context.WriteLine($"mapped:         {((long)Blocks.MappedCount * Block.Size) >> 10} KiB");
        context.WriteLine($"total pause:    {Collector.TotalPauseNanoseconds / 1000} us");
        context.WriteLine($"longest pause:  {Collector.LongestPauseNanoseconds / 1000} us");
        context.WriteLine($"uptime:         {Clock.Nanoseconds / 1000} us");
        return 0;
    }

    /// <summary>A tree of small objects, to show that pauses do not grow with the live heap.</summary>
    private static Node? Grow(int count) =>
        count == 0 ? null : new Node(Grow((count - 1) / 2), Grow(count / 2), default);

    private sealed record Node(Node? Left, Node? Right, (long, long, long, long) Payload);
}
