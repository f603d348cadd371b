using System.Globalization;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>A long run of userprogs/bench/soak.c, on a machine whose memory is too small for the files.</summary>
internal static class Soak
{
    private const int Cpus = 4;
    private const int MemoryMiB = 192;
    private const int SecondsInARound = 60;
    private const string JobCount = "jobs: ";

    public static void Run(string iso, int minutes)
    {
        using var disk = new BenchDisk();
        string image = disk.MakeImage();
        var shape = new MachineShape
        {
            Iso = iso,
            Cpus = Cpus,
            MemoryMiB = MemoryMiB,
            Drives = [new Drive(image)],
            TimeLimit = TimeSpan.FromMinutes((2 * minutes) + 10),
        };
        using (var machine = VirtualMachine.Boot(shape))
        {
            int jobs = RunRound(machine, seconds: 0);
            var before = Census.Take(machine);
            Console.WriteLine($"After the first {jobs} jobs: {before}");

            Census after = before;
            for (int minute = 1; minute <= minutes; minute++)
            {
                jobs += RunRound(machine, SecondsInARound);
                after = Census.Take(machine);
                Console.WriteLine($"Minute {minute}, {jobs} jobs: {after}");

                // Tables grow until they have met their busiest moment, so the first quarter of the run does not count.
                if (minute <= minutes / 4)
                    before = after;
            }

            if (after.LeakSince(before) is { } leak)
                throw new UserException($"The kernel leaks: {leak}.");
            machine.PowerOff();
        }

        // Some findings leave the status zero, but each one asks a question.
        CommandResult check = new HostCommand("e2fsck", "-fn", image).TryRun();
        if (check.Status != 0 || check.Output.Contains("? no", StringComparison.Ordinal))
            throw new UserException($"e2fsck finds damage:\n{check.Output}");
        Console.WriteLine("Every job gave its right result, nothing leaked, and e2fsck finds nothing.");
    }

    /// <summary>Gives the number of jobs. Any other output is a failure or a warning from the kernel.</summary>
    private static int RunRound(VirtualMachine machine, int seconds)
    {
        string output = machine.Check($"/data/bench --soak {seconds}");
        return output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Sum(line =>
            line.StartsWith(JobCount, StringComparison.Ordinal)
                ? int.Parse(line.AsSpan(JobCount.Length), CultureInfo.InvariantCulture)
                : throw new UserException($"Something went wrong under the load:\n{output}"));
    }
}
