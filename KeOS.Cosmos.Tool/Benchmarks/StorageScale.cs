using System.Diagnostics;
using System.Security.Cryptography;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>How the file system copes with ext4, large directories and disks, and files larger than memory.</summary>
internal static class StorageScale
{
    private const int SmallMemoryMiB = 128;
    private const int MountsPerSample = 20;

    private static readonly string[] s_diskWorkloads =
    [
        "create-delete", "append-fsync", "disk-write", "disk-read", "sqlite",
        "cold-tree", "random-read", "random-write",
    ];

    public static void CompareOnExt4(BenchSettings settings)
    {
        Console.WriteLine("\nBoth kernels on ext4:");
        Comparison.Run(settings with { DiskFormat = "ext4" }, s_diskWorkloads);
    }

    public static void MeasureHugeMount(BenchSettings settings)
    {
        using var disk = new BenchDisk();

        // Without the option, mke2fs would write a journal of 1 GiB on the host.
        BenchMachine Boot(long sizeMiB) => new(
            Contender.KeOS, settings.Shape, disk.MakeImage(sizeMiB, "-t", "ext4", "-E", "lazy_journal_init=1"));
        using BenchMachine small = Boot(1 << 10);
        using BenchMachine large = Boot(1 << 20);

        // The first turn of each is not counted, because the emulator translates code when it first runs it.
        (double Small, double Large)[] times =
            [.. Enumerable.Range(0, settings.Rounds + 1).Select(_ => (TimeMounts(small), TimeMounts(large)))];
        Console.WriteLine(
            $"Mounting ext4 of 1 TiB over 1 GiB: {Spread.Of(times[1..].Select(pair => pair.Large / pair.Small))}, "
            + $"of {Spread.Of(times[1..].Select(pair => pair.Small)).Median * 1000 / MountsPerSample:F1} ms");
    }

    public static void MeasureDirectories(BenchSettings settings)
    {
        using var disk = new BenchDisk();
        List<(string What, double Small, double Large)> samples = [];
        for (int round = 0; round < settings.Rounds; round++)
        {
            using var machine = new BenchMachine(
                Contender.KeOS, settings.Shape, disk.MakeImage(options: ["-N", "250000"]), settings.Prefix);
            double TimeUncached(string workload)
            {
                machine.Check("cache --drop");
                return machine.Time(workload);
            }

            double mountWhenEmpty = TimeMounts(machine);
            samples.Add(("create", TimeUncached("create-in-small"), TimeUncached("create-in-large")));
            samples.Add(("first lookup", TimeUncached("look-up-in-all-small"), TimeUncached("look-up-in-large")));
            double repeatedInLarge = machine.Time("look-up-in-large");
            samples.Add(("repeated lookup", machine.Time("look-up-in-one-small"), repeatedInLarge));
            samples.Add(("mount (200,000 more files)", mountWhenEmpty, TimeMounts(machine)));
        }

        Console.WriteLine("Time with 100,000 names in a directory over time with 1,000:");
        foreach (IGrouping<string, (string What, double Small, double Large)> kind in samples.GroupBy(
            sample => sample.What))
        {
            Console.WriteLine($"{kind.Key,-28}{Spread.Of(kind.Select(sample => sample.Large / sample.Small))}, "
                + $"of {Spread.Of(kind.Select(sample => sample.Small)).Median:F2} s");
        }
    }

    public static void MeasureHugeCopy(BenchSettings settings)
    {
        const int FileMiB = 4 * SmallMemoryMiB;
        using var disk = new BenchDisk();
        string image = disk.MakeImage(3 * FileMiB);
        string directory = Path.GetDirectoryName(image)!;
        byte[] contents = RandomNumberGenerator.GetBytes(FileMiB << 20);
        File.WriteAllBytes(Path.Combine(directory, "huge"), contents);
        new HostCommand("debugfs", "-w", "-R", "write huge huge", image) { Directory = directory }.Run();

        using (var machine =
            new BenchMachine(Contender.KeOS, settings.Shape with { MemoryMiB = SmallMemoryMiB }, image))
        {
            long started = Stopwatch.GetTimestamp();
            machine.Check("cp /data/huge /data/copy");
            machine.PowerOff();
            Console.WriteLine(
                $"{FileMiB} MiB copied and synced in {SmallMemoryMiB} MiB of memory: "
                + $"{Stopwatch.GetElapsedTime(started).TotalSeconds:F1} s");
        }

        new HostCommand("e2fsck", "-fn", image).Run();
        new HostCommand("debugfs", "-R", "dump copy copy", image) { Directory = directory }.Run();
        if (!contents.AsSpan().SequenceEqual(File.ReadAllBytes(Path.Combine(directory, "copy"))))
            throw new UserException("The copy differs from the original.");
        Console.WriteLine("debugfs reads the same bytes back, and e2fsck finds nothing.");
    }

    private static double TimeMounts(BenchMachine machine)
    {
        machine.Check("cache --drop");
        machine.Check("sync");
        long started = Stopwatch.GetTimestamp();
        machine.Check(string.Join(" && ", Enumerable.Repeat("umount /data && mount hda /data", MountsPerSample)));
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }
}
