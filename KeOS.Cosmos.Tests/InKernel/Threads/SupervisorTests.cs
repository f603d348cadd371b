using System.Text;
using KeOS.Cosmos.Shell.Suites;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

internal sealed class SupervisorTests : IDisposable
{
    private readonly string _original = Schedulers.Current;
    private readonly StringBuilder _warnings = new();

    public SupervisorTests() => Log.DivertWarnings(_warnings);

    public static IEnumerable<string> Flaws =>
        ["throws", "dereferences", "allocates", "sleeps", "wakes", "loses", "invents", "null"];

    public void Dispose()
    {
        Schedulers.Use(_original).Expect();
        Log.DivertWarnings(null);
    }

    [KernelTest(Cases = nameof(Flaws))]
    public void AFlawedPolicyIsNamedAndReplaced(string flaw)
    {
        var gate = new Semaphore(0);
        KernelThread sleeper = KernelThread.Start("sleeper", gate.Acquire).Value;
        Assert.Eventually(() => sleeper.State == KernelThreadState.Sleeping);

        Assert.Ok(Schedulers.Use(flaw, () => new Flawed(flaw, gate)));
        SchedulerSuite.Compute();
        Assert.Eventually(() => Schedulers.Current != flaw);
        if (flaw != "wakes")
            gate.Release();
        sleeper.Join();

        AssertSays(_warnings.ToString(), flaw switch
        {
            "throws" => "threw System.NotImplementedException",
            "dereferences" => "threw System.NullReferenceException",
            "allocates" => "allocated memory",
            "sleeps" => "may not sleep",
            "wakes" => "woke a thread",
            "loses" => "an empty queue",
            "invents" => "does not hold",
            _ => "returned null",
        });
    }

    [KernelTest]
    public void AFactoryThatThrowsChangesNothing()
    {
        Assert.Fails(KernelError.InvalidArgument, Schedulers.Use("broken", () => throw new FormatException()));
        Assert.Equal(_original, Schedulers.Current);
        AssertSays(_warnings.ToString(), "FormatException");
    }

    [KernelTest]
    public static void APolicyThatNeverPreemptsIsFound() =>
        AssertSays(Simulate(new Deque(isLastInFirstOut: false, int.MaxValue), threads: 4), "never preempts");

    [KernelTest]
    public static void LastInFirstOutIsFound() =>
        AssertSays(Simulate(new Deque(isLastInFirstOut: true, ticksPerTurn: 2), threads: 4), "starves");

    [KernelTest]
    public static void LongTurnsAmongAThousandThreadsAreNoMistake() =>
        Assert.Equal("", Simulate(new Deque(isLastInFirstOut: false, ticksPerTurn: 25), threads: 1000));

    private static void AssertSays(string message, string problem)
    {
        if (!message.Contains(problem, StringComparison.Ordinal)
            || !message.Contains("SupervisorTests.cs:", StringComparison.Ordinal))
            Assert.Fail($"expected '{problem}' and a line of this file in: {message}");
    }

    /// <summary>Plays a CPU with computing threads for four minutes of ticks, and gives the policy's mistake.</summary>
    private static string Simulate(IScheduler policy, int threads)
    {
        var supervisor = new Supervisor(_ => { });
        var cpu = new SupervisedScheduler(policy, supervisor);
        KernelThread[] all = [.. Enumerable.Range(0, threads).Select(_ => new KernelThread("simulated", null))];
        KernelThread running = all[0];
        using (Interrupts.Mask())
        {
            foreach (KernelThread thread in all.AsSpan(1))
                cpu.Enqueue(thread);
        }

        for (int tick = 0, turn = 0; tick < 60_000 && supervisor.Mistake is null; tick++)
        {
            using InterruptMask mask = Interrupts.Mask();
            if (!cpu.ShouldPreempt(running, ++turn))
                continue;
            KernelThread next = cpu.PickNext();
            cpu.Enqueue(running);
            (running, turn) = (next, 0);
        }

        return $"{supervisor.Mistake}";
    }

    private sealed class Deque(bool isLastInFirstOut, int ticksPerTurn) : IScheduler
    {
        private readonly KernelThread[] _ready = new KernelThread[1024];
        private int _first;
        private int _end;

        public void Enqueue(KernelThread thread) => _ready[_end++ % _ready.Length] = thread;

        public KernelThread PickNext() => _ready[(isLastInFirstOut ? --_end : _first++) % _ready.Length];

        public KernelThread Steal() => PickNext();

        public bool ShouldPreempt(KernelThread running, int ticks) => ticks >= ticksPerTurn;
    }

    private sealed class Flawed(string flaw, Semaphore gate) : IScheduler
    {
        private readonly ThreadQueue _ready = new();

        private int[]? Notes { get; set; }

        public void Enqueue(KernelThread thread)
        {
            if (flaw == "allocates")
                Notes = new int[1];
            if (flaw != "loses")
                _ready.Enqueue(thread);
        }

        public KernelThread PickNext() => flaw switch
        {
            "throws" => throw new NotImplementedException(),
            "invents" => KernelThread.Current,
            "null" => null!,
            _ => _ready.Dequeue(),
        };

        public KernelThread Steal() => PickNext();

        public bool ShouldPreempt(KernelThread running, int ticks)
        {
            if (flaw == "wakes")
                gate.Release();
            if (flaw == "sleeps")
                gate.Acquire();
            return flaw != "dereferences" || Notes!.Length > 0;
        }
    }
}
