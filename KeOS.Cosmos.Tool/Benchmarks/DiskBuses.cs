using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>Sequential and parallel random I/O beside Linux, with the disk on one bus.</summary>
internal static class DiskBuses
{
    public static IReadOnlyList<string> Parallel { get; } = ["parallel-read", "parallel-write"];

    public static Benchmark On(DiskBus bus) => new($"bus-{bus}".ToLowerInvariant(), settings =>
    {
        string[] workloads = ["disk-write", "disk-read", .. Parallel];
        Console.WriteLine($"\nWith the disk on {bus}:");
        Comparison.Run(settings with { Bus = bus }, workloads, groups: [workloads]);
    });
}
