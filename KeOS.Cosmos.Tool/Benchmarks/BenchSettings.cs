using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>What <c>keos bench</c> was asked for.</summary>
/// <param name="Shape">The machine for both kernels, with our ISO and no disk.</param>
/// <param name="Rounds">How often each thing is timed.</param>
/// <param name="Percent">The share of each workload's usual work to do.</param>
/// <param name="Kernels">The kernels to time.</param>
/// <param name="After">Shell commands to run on our kernel at the end.</param>
/// <param name="Prefix">A shell command, such as a profiler, under which our kernel runs each workload.</param>
internal sealed record BenchSettings(
    MachineShape Shape, int Rounds, int Percent, Contender[] Kernels, string[] After, string Prefix)
{
    public DiskBus Bus { get; init; }

    /// <summary>The format of the disks in a comparison, as mke2fs names it.</summary>
    public string DiskFormat { get; init; } = "ext3";
}
