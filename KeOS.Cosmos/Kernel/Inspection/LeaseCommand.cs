using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

internal static class LeaseCommand
{
    private const int MaxWorkers = 64;
    private const int MaxRefreshes = 200;
    private const int MaxMilliseconds = 600_000;
    private const int MaxRefreshMilliseconds = 1000;

    [ShellCommand(
        "leasesim",
        "[--workers N] [--refreshes N] [--max-writers N] [--lease MS] [--refresh-time MS]",
        "Simulates workers that share an expiring value under a LeaseRwLock")]
    public static int Run(CommandContext context)
    {
        if (Number(context, "--workers", 8, 1, MaxWorkers) is not { } workers
            || Number(context, "--refreshes", 10, 1, MaxRefreshes) is not { } refreshes
            || Number(context, "--max-writers", 1, 0, MaxWorkers) is not { } maxWriters
            || Number(context, "--lease", 60_000, 1, MaxMilliseconds) is not { } lease
            || Number(context, "--refresh-time", 5, 0, MaxRefreshMilliseconds) is not { } refreshTime)
        {
            return 1;
        }

        var simulation = new CacheSimulation(
            refreshes, maxWriters, TimeSpan.FromMilliseconds(lease), TimeSpan.FromMilliseconds(refreshTime));
        if (simulation.Run(workers, () => context.IsCancelled).Fails(out KernelError error))
            return context.Fail("cannot start a worker", error);

        context.WriteLine($"{"waits",-6}{"count",8}{"min",10}{"mean",10}{"p95",10}{"max",10}  (microseconds)");
        context.WriteLine(Summarize("read", simulation.Waits(ofWriters: false)));
        context.WriteLine(Summarize("write", simulation.Waits(ofWriters: true)));
        context.WriteLine(
            $"{simulation.Generations} values, {simulation.ExtraRefreshes} extra refreshes, {simulation.TornReads} " +
            $"half-written reads, {simulation.RefusedWriters} writers refused, {simulation.LostLeases} leases expired");
        return simulation is { ExtraRefreshes: 0, TornReads: 0 }
            ? 0
            : context.Fail("the value was refreshed twice or seen half written: is the lease shorter than the work?");
    }

    internal static string Summarize(string name, long[] sortedNanoseconds)
    {
        long[] waits =
            [.. sortedNanoseconds.Select(wait => wait / TimeSpan.NanosecondsPerTick / TimeSpan.TicksPerMicrosecond)];
        if (waits.Length == 0)
            return $"{name,-6}{0,8}";
        long p95 = waits[(((waits.Length * 95) + 99) / 100) - 1];
        return $"{name,-6}{waits.Length,8}{waits[0],10}{waits.Sum() / waits.Length,10}{p95,10}{waits[^1],10}";
    }

    private static int? Number(CommandContext context, string option, int usual, int least, int most)
    {
        if (context.Value(option) is not { } text)
            return usual;
        if (int.TryParse(text, out int value) && value >= least && value <= most)
            return value;
        context.Fail($"{option} takes a number from {least} to {most}, not {text}");
        return null;
    }
}
