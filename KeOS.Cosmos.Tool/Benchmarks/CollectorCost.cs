using System.Globalization;
using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>
/// The collector's pauses and share of the time when the heap holds half a million files. The guest's clock counts
/// instructions, one to a nanosecond. It has one CPU, because the count is of all CPUs together.
/// </summary>
internal static class CollectorCost
{
    private const int MemoryMiB = 8192;
    private const int DiskMiB = 64;

    public static void Measure(BenchSettings settings)
    {
        using var disk = new BenchDisk();
        MachineShape shape = settings.Shape with { Cpus = 1, MemoryMiB = MemoryMiB, CountsInstructions = true };
        using var machine = new BenchMachine(Contender.KeOS, shape, disk.MakeImage(DiskMiB));

        Figures before = Figures.From(machine.Check("gc --reset"));
        Report("Creating the files", before, machine.Time("create-many-files", settings.Percent), machine);

        before = Figures.From(machine.Check("gc --reset"));
        machine.Check("gc --collect");
        Report("A forced collection", before, billions: null, machine);

        // From the end of one collection to the end of the next is one whole period, whatever the workload's length.
        before = Figures.From(machine.Check("gc --reset"));
        double billions = 0;
        while (Figures.From(machine.Check("gc")).Collections == before.Collections)
            billions += machine.Time("replace-many-files", settings.Percent);
        Report("Replacing files until the next collection has ended", before, billions, machine);
    }

    private static void Report(string what, Figures before, double? billions, BenchMachine machine)
    {
        Figures after = Figures.From(machine.Check("gc"));
        double millions = after.TotalMillions - before.TotalMillions;
        Console.WriteLine($"{what}: {after.LiveMiB} MiB found alive, {after.MappedMiB} MiB of heap");
        Console.WriteLine($"  longest pause {after.LongestMillions:F2} million instructions");
        Console.WriteLine($"  all pauses {millions:F0} million"
            + (billions is null ? "" : $", {millions / (billions * 1000):P2} of {billions:F1} billion"));
    }

    /// <summary>What the shell's <c>gc</c> prints.</summary>
    private sealed record Figures(
        long Collections, long LiveMiB, long MappedMiB, double TotalMillions, double LongestMillions)
    {
        public static Figures From(string text)
        {
            long Number(string label) =>
                long.Parse(Regex.Match(text, $@"{label}: +(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
            return new Figures(
                Number("collections"),
                Number("live") / 1024,
                Number("mapped") / 1024,
                Number("total pause") / 1000.0,
                Number("longest pause") / 1000.0);
        }
    }
}
