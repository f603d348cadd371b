using System.Globalization;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>How the cost of a call grows with objects that it has nothing to do with, in guest instructions.</summary>
internal static class CallScale
{
    private const int DiskMiB = 64;
    private const int MemoryMiB = 3072;

    public static void Measure(BenchSettings settings)
    {
        using var disk = new BenchDisk();
        foreach (Contender kernel in settings.Kernels)
        {
            // With one CPU, the guest's clock counts the instructions of the operation alone.
            using var machine = new BenchMachine(
                kernel,
                settings.Shape with { Cpus = 1, MemoryMiB = MemoryMiB, CountsInstructions = true },
                disk.MakeImage(DiskMiB));
            Row[] rows =
            [
                .. machine.Check("/data/bench --scale").Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Select(Row.Parse),
            ];

            Console.WriteLine($"\n{$"Instructions on {kernel}",-24}{"N",6}{"among N",10}{"among 10 N",12}{"growth",8}");
            foreach (Row row in rows)
                Console.WriteLine($"{row.Name,-24}{row.Objects,6}{row.AmongFew,10}{row.AmongMany,12}{row.Growth,8:F2}");
            Row worst = rows.MaxBy(row => row.Growth)!;
            Console.WriteLine($"worst {worst.Growth:F2} ({worst.Name})");
        }
    }

    private sealed record Row(string Name, long Objects, long AmongFew, long AmongMany)
    {
        public double Growth => (double)AmongMany / AmongFew;

        public static Row Parse(string line) => line.Split(' ') is [var name, var objects, var few, var many]
            ? new Row(name, Number(objects), Number(few), Number(many))
            : throw new UserException($"The benchmark printed something unexpected: {line}");

        private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
    }
}
