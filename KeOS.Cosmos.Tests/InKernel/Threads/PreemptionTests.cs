using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

/// <summary>Preemption between ticks, on the real CPUs.</summary>
internal static class PreemptionTests
{
    private static readonly SchedulingSettings s_realTime = new(SchedulingPolicy.Fifo, 1);

    [KernelTest]
    public static void ARealTimeThreadRunsBeforeItsWakerGoesOn() => AssertRunsFirst(s_realTime);

    [KernelTest]
    public static void ASleeperRunsBeforeAWakerThatHasBeenComputing()
    {
        string original = Schedulers.Current;
        Assert.Ok(Schedulers.Use(FairScheduler.Name));
        AssertRunsFirst(default);
        Assert.Ok(Schedulers.Use(original));
    }

    [KernelTest]
    public static void AThreadThatIsWokenForAnotherCpuDoesNotWaitForItsTick()
    {
        const int Rounds = 40;
        RunQueue target = Scheduler.Queues[^1];
        bool isOver = false;
        TestThread spinner = TestThread.Start(() =>
        {
            KernelThread.Current.RestrictTo(1UL << target.Cpu);
            while (!Volatile.Read(ref isOver))
            {
            }
        });

        Semaphore wake = new(0), done = new(0);
        long tickAtWaking = 0;
        int beforeTick = 0;
        TestThread sleeper = TestThread.Start(() =>
        {
            KernelThread.Current.RestrictTo(1UL << target.Cpu);
            KernelThread.Current.Change(s_realTime);
            done.Release();
            for (wake.Acquire(); !Volatile.Read(ref isOver); wake.Acquire())
            {
                beforeTick += target.NextTickAt == tickAtWaking ? 1 : 0;
                done.Release();
            }
        });

        // Without the interrupt between CPUs, every round would end at a tick.
        KernelThread.Current.RestrictTo(1);
        done.Acquire();
        for (int round = 0; round < Rounds || beforeTick < Rounds / 2; round++)
        {
            KernelThread.Sleep(TimeSpan.FromMilliseconds(1));
            tickAtWaking = target.NextTickAt;
            wake.Release();
            done.Acquire();
            Assert.True(round < 50 * Rounds);
        }

        Volatile.Write(ref isOver, true);
        wake.Release();
        spinner.Join();
        sleeper.Join();
    }

    [KernelTest]
    public static void AThreadCountsTheLocksThatItHolds()
    {
        KernelThread current = KernelThread.Current;
        RawMutex mutex = new();
        RawRwLock read = new(), written = new();
        using (mutex.Lock())
        using (read.Read())
        using (written.Write())
        {
            Assert.False(mutex.TryLock(out _));
            Assert.False(read.TryWrite(out _));
            Assert.Equal(3, current.SleepingLocks);
            TestThread.Start(() =>
            {
                Assert.Fails(KernelError.TimedOut, read.Enter(exclusive: true, Deadline.AfterMilliseconds(1), default));
                Assert.Equal(0, KernelThread.Current.SleepingLocks);
            }).Join();
        }

        Assert.True(mutex.TryLock(out RawMutexGuard guard));
        guard.Dispose();
        Assert.Equal(0, current.SleepingLocks);
    }

    private static void AssertRunsFirst(SchedulingSettings settings)
    {
        KernelThread current = KernelThread.Current;
        current.RestrictTo(1);
        for (int round = 0; round < 5; round++)
        {
            var gate = new Semaphore(0);
            KernelThread sleeper = KernelThread.Start("sleeper", () =>
            {
                KernelThread.Current.RestrictTo(1);
                gate.Acquire();
            }).Value;
            sleeper.Change(settings);
            Assert.Eventually(() => sleeper.State == KernelThreadState.Sleeping);

            // Ticks, because a busy host may stretch any length of time without the thread being charged for it.
            for (int ticks = 0; ticks < 12; ticks++)
            {
                long next = Volatile.Read(ref current.Queue.NextTickAt);
                while (Volatile.Read(ref current.Queue.NextTickAt) == next)
                {
                }
            }

            long timeAsleep = sleeper.CpuNanoseconds;
            current.HandsOff = false;
            gate.Release();

            // An interrupt that a CPU sends to itself takes a few instructions to arrive.
            System.Threading.Thread.SpinWait(10);
            Assert.True(sleeper.CpuNanoseconds > timeAsleep);
            sleeper.Join();
        }
    }
}
