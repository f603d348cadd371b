namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>Many processes, many areas, and many large programs in one boot.</summary>
internal static class MemoryScale
{
    private const int DiskMiB = 64;
    private const int Runs = 100;

    public static void Measure(BenchSettings settings)
    {
        using var disk = new BenchDisk();
        using (var machine =
            new BenchMachine(Contender.KeOS, settings.Shape with { MemoryMiB = 512 }, disk.MakeImage(DiskMiB)))
        {
            Console.WriteLine(
                $"1,000 live processes in 512 MiB: started and ended in {machine.Time("live-processes"):F2} s");

            // The first run also pays for the host's faults on the machine's memory.
            machine.Time("few-areas");
            Spread ratio = Spread.Of(
                Enumerable.Range(0, settings.Rounds)
                    .Select(_ => machine.Time("many-areas") / machine.Time("few-areas")));
            Console.WriteLine($"A fault among 50,000 areas over one among 50: {ratio}");
        }

        using var small =
            new BenchMachine(Contender.KeOS, settings.Shape with { MemoryMiB = 256 }, disk.MakeImage(DiskMiB));
        Spread milliseconds = Spread.Of(Enumerable.Range(0, Runs).Select(_ => 1000 * small.Time("touch-memory")));
        Console.WriteLine($"{Runs} programs that each touch 64 MiB, in one boot with 256 MiB: {milliseconds} ms each");
        Console.Write(small.Check("free"));
    }
}
