using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.Testing;

namespace KeOS.Cosmos.Shell.Suites;

/// <summary>
/// What every scheduler must do. It is part of every kernel, and puts each registered scheduler in charge of the
/// machine for a moment. No test hangs under a bad one, because its supervisor steps in, which fails the test.
/// </summary>
internal static class SchedulerSuite
{
    private const int ThreadsPerCpu = 4;

    public static IEnumerable<string> Names => Schedulers.Names;

    private static int Threads => ThreadsPerCpu * Machine.Processor.Count;

    [KernelTest(Cases = nameof(Names))]
    public static void EveryComputingThreadGetsTurns(string scheduler) => Under(scheduler, Compute);

    [KernelTest(Cases = nameof(Names))]
    public static void EveryWokenThreadRuns(string scheduler) => Under(scheduler, () =>
    {
        const int Laps = 20;
        Semaphore[] turns = [.. Enumerable.Range(0, Threads).Select(runner => new Semaphore(runner == 0 ? 1 : 0))];
        int steps = 0;
        TestThread.RunMany(Threads, runner =>
        {
            for (int lap = 0; lap < Laps; lap++)
            {
                turns[runner].Acquire();
                Assert.Equal((lap * Threads) + runner, steps++);
                turns[(runner + 1) % Threads].Release();
            }
        });
    });

    /// <summary>Spins on more threads than there are CPUs. None ends until all have had several turns.</summary>
    internal static void Compute()
    {
        const int Rounds = 4;
        int arrivals = 0;
        TestThread.RunMany(Threads, _ =>
        {
            for (int round = 1; round <= Rounds; round++)
            {
                Interlocked.Increment(ref arrivals);
                while (Volatile.Read(ref arrivals) < round * Threads)
                {
                }
            }
        });
    }

    private static void Under(string scheduler, Action work)
    {
        string original = Schedulers.Current;
        Assert.Ok(Schedulers.Use(scheduler));
        Supervisor supervisor = Schedulers.Supervisor!;
        try
        {
            work();
        }
        finally
        {
            Schedulers.Use(original);
        }

        if (supervisor.Mistake is { } mistake)
            Assert.Fail(mistake.ToString());
    }
}
