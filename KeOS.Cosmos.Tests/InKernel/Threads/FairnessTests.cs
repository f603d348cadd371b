using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

/// <summary>The fair policy and the real-time ones, on simulated ticks.</summary>
internal sealed class FairnessTests
{
    private readonly SimulatedCpu _cpu = new();

    [KernelTest]
    public void SharesFollowWeights()
    {
        KernelThread[] threads = [_cpu.Start(), _cpu.Start(), _cpu.Start(Nice(5)), _cpu.Start(Nice(19))];
        _cpu.Run(1024 + 1024 + 336 + 15);
        foreach ((KernelThread thread, int share) in threads.Zip([1024, 1024, 336, 15]))
            AssertNear(share, _cpu.TicksOf(thread));
    }

    [KernelTest]
    public void ASleeperRunsTheMomentItWakes()
    {
        KernelThread sleeper = _cpu.Start();
        _cpu.Sleep();
        StartSpinners(8);
        for (int round = 0; round < 50; round++)
        {
            _cpu.Run(9);
            _cpu.Wake(sleeper);
            Assert.Equal(sleeper, _cpu.Running);
            _cpu.Run(1, nanosecondsEach: 100_000);
            _cpu.Sleep();
        }
    }

    [KernelTest]
    public void ALongSleepEarnsNoLongTurn()
    {
        KernelThread sleeper = _cpu.Start();
        _cpu.Sleep();
        _cpu.Start();
        _cpu.Run(1000);
        _cpu.Wake(sleeper);
        _cpu.Run(100);
        AssertNear(50, _cpu.TicksOf(sleeper));
    }

    [KernelTest]
    public void AFrozenHostCostsAThreadNoTurns()
    {
        KernelThread victim = _cpu.Start();
        _cpu.Start();
        _cpu.Run(1, nanosecondsEach: 90 * Clock.NanosecondsPerSecond);
        _cpu.Run(100);
        AssertNear(50, _cpu.TicksOf(victim));
    }

    [KernelTest]
    public void APreemptedLockHolderGoesOnNextButGainsNothing()
    {
        KernelThread sleeper = _cpu.Start();
        _cpu.Sleep();
        KernelThread holder = _cpu.Start(Nice(19));
        StartSpinners(4);
        _cpu.Run(20);
        _cpu.RunUntil(holder);
        holder.SleepingLocks++;
        _cpu.Run(1);
        Assert.Equal(holder, _cpu.Running);

        _cpu.Wake(sleeper);
        Assert.Equal(sleeper, _cpu.Running);
        _cpu.Sleep();
        Assert.Equal(holder, _cpu.Running);

        int before = _cpu.TicksOf(holder);
        _cpu.Run((4 * 1024) + 15);
        AssertNear(15, _cpu.TicksOf(holder) - before);
    }

    [KernelTest]
    public void FifoKeepsTheCpuFromItsEqualsEvenAfterAPreemption()
    {
        KernelThread first = _cpu.Start(Fifo(10));
        _cpu.Start(Fifo(10));
        _cpu.Start(Fifo(9));
        _cpu.Run(500);
        Assert.Equal(500, _cpu.TicksOf(first));
        Assert.Equal(_cpu.Start(Fifo(11)), _cpu.Running);
        _cpu.Sleep();
        Assert.Equal(first, _cpu.Running);
    }

    [KernelTest]
    public void RoundRobinTakesTurnsWithinItsPriority()
    {
        var settings = new SchedulingSettings(SchedulingPolicy.RoundRobin, 10);
        KernelThread[] threads = [_cpu.Start(settings), _cpu.Start(settings), _cpu.Start(Fifo(9))];
        _cpu.Run(85);
        Assert.Equal((50, 35, 0), (_cpu.TicksOf(threads[0]), _cpu.TicksOf(threads[1]), _cpu.TicksOf(threads[2])));
    }

    [KernelTest]
    public void ARealTimeSpinnerLeavesATwentiethAndInterruptsAreStillServed()
    {
        KernelThread ordinary = _cpu.Start();
        _cpu.Start(Fifo(99));
        _cpu.Run(95);
        Assert.Equal((0, ordinary), (_cpu.TicksOf(ordinary), _cpu.Running));
        Assert.Equal(_cpu.Start(SchedulingSettings.For(Urgency.Interrupt)), _cpu.Running);
        _cpu.Sleep();
        _cpu.Run(905);
        Assert.Equal(50, _cpu.TicksOf(ordinary));
    }

    [KernelTest]
    public static void TheHeapGivesTheLeastKeyAfterAnyChanges()
    {
        var random = new Random(1);
        ThreadHeap heap = default;
        List<KernelThread> inside = [];
        List<KernelThread> outside = [.. Enumerable.Range(0, 60).Select(_ => SimulatedCpu.Create())];
        for (int step = 0; step < 3000; step++)
        {
            int choice = random.Next(60);
            KernelThread thread = choice < inside.Count ? inside[choice] : outside[choice - inside.Count];
            if (choice >= inside.Count)
                heap.Add(thread, random.Next(100));
            else if (step % 2 == 0)
                heap.Remove(thread);
            else
                thread = heap.RemoveFirst();
            (List<KernelThread> from, List<KernelThread> to) =
                choice < inside.Count ? (inside, outside) : (outside, inside);
            from.Remove(thread);
            to.Add(thread);
            Assert.Equal(inside.Min(one => (long?)one.Heap.Key), heap.First?.Heap.Key);
        }
    }

    private static SchedulingSettings Nice(sbyte niceness) => new(Niceness: niceness);

    private static SchedulingSettings Fifo(byte priority) => new(SchedulingPolicy.Fifo, priority);

    private static void AssertNear(int expected, int ticks)
    {
        if (Math.Abs(ticks - expected) > 3)
            Assert.Fail($"expected about {expected} ticks, got {ticks}");
    }

    private void StartSpinners(int count)
    {
        for (; count > 0; count--)
            _cpu.Start();
    }
}
