using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

internal static class SchedulerTests
{
    [KernelTest]
    public static void SpinningThreadsArePreempted()
    {
        // Each spins until all have run, which with more threads than CPUs takes preemption.
        int threads = Machine.Processor.Count + 2;
        int arrived = 0;
        TestThread.RunMany(threads, _ =>
        {
            Interlocked.Increment(ref arrived);
            while (Volatile.Read(ref arrived) < threads)
            {
            }
        });
        Assert.Equal(threads, arrived);
    }

    [KernelTest]
    public static void ThreadsStartedOnOneCpuAreStolenByAllTheOthers()
    {
        ulong all = ulong.MaxValue >> (64 - Machine.Processor.Count);
        ulong seen = 0;
        TestThread.RunMany(Machine.Processor.Count, _ =>
        {
            while (Volatile.Read(ref seen) != all)
                Interlocked.Or(ref seen, 1UL << Machine.Processor.Index);
        });
        Assert.Equal(all, seen);
    }

    [KernelTest]
    public static void ARestrictedThreadStaysOnItsCpu()
    {
        TestThread.RunMany(3, _ =>
        {
            for (int cpu = 0; cpu < Machine.Processor.Count; cpu++)
            {
                KernelThread.Current.RestrictTo(1UL << cpu);
                for (int turn = 0; turn < 10; turn++)
                {
                    Assert.Equal(cpu, Machine.Processor.Index);
                    KernelThread.Sleep(TimeSpan.FromMicroseconds(100 * (turn % 2)));
                    KernelThread.Yield();
                }
            }
        });
    }

    [KernelTest]
    public static void IdleCpusHalt()
    {
        foreach (RunQueue queue in Scheduler.Queues)
        {
            // A timer's handler sees its own CPU as it was when the interrupt came.
            bool wasHalted = false;
            var probe = new KernelTimer(() => wasHalted |= queue.Activity.Load() == Idleness.Halted);
            Assert.Eventually(() =>
            {
                probe.Arm(Deadline.AfterMilliseconds(2));
                KernelThread.Sleep(TimeSpan.FromMilliseconds(4));
                return wasHalted;
            });
            probe.Cancel();
        }
    }

    [KernelTest]
    public static void NoWakeUpIsLostInAPingPong()
    {
        const int Rounds = 3000;
        Semaphore[] turns = [new(1), new(0)];
        int ball = 0;
        TestThread.RunMany(2, player =>
        {
            for (int round = 0; round < Rounds; round++)
            {
                turns[player].Acquire();
                Assert.Equal((2 * round) + player, ball++);
                turns[1 - player].Release();
            }
        });
    }

    [KernelTest]
    public static void AContextSwitchAllocatesNothing()
    {
        Semaphore[] turns = [new(1), new(0)];
        TestThread.RunMany(2, player =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int round = 0; round < 200; round++)
            {
                turns[player].AcquireUntil(Deadline.AfterMilliseconds(100_000));
                turns[1 - player].Release();
            }

            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        });
    }

    [KernelTest]
    public static void TimersFireInOrderNeverEarlyAndNotOnceCancelled()
    {
        var fired = new Channel<(int Timer, long At)>(4);
        KernelTimer[] timers =
        [
            .. Enumerable.Range(0, 3).Select(index => new KernelTimer(() => fired.TrySend((index, Clock.Nanoseconds)))),
        ];
        long start = Clock.Nanoseconds;
        using (Interrupts.Mask())
        {
            timers[1].Arm(new Deadline(long.MaxValue - 1));
            timers[2].Arm(new Deadline(start + 3_000_000));
            timers[1].Cancel();
        }

        (int first, long firstAt) = fired.Receive().Value;
        timers[0].Arm(new Deadline(start + 9_000_000));
        (int second, long secondAt) = fired.Receive().Value;
        Assert.Equal((2, 0), (first, second));
        Assert.True(firstAt >= start + 3_000_000 && secondAt >= start + 9_000_000);
        Assert.Fails(KernelError.WouldBlock, fired.TryReceive());
    }

    [KernelTest]
    public static void AnExceptionEndsItsThreadAlone()
    {
        KernelThread thread = KernelThread.Start("failing", () =>
        {
            KernelThread.Current.TrapsPanics = true; // Keeps the failure out of the log.
            throw new FormatException();
        }).Value;
        thread.Join();
        Assert.True(thread.Failure is FormatException);
    }

    [KernelTest]
    public static void TheStacksOfEndedThreadsAreReturned()
    {
        const int Threads = 200;
        const int PagesPerStack = 15;
        var gate = new Semaphore(0);
        KernelThread[] threads =
            [.. Enumerable.Range(0, Threads).Select(_ => KernelThread.Start("many", gate.Acquire).Value)];
        int peak = StackFrames();
        Array.ForEach(threads, _ => gate.Release());
        Array.ForEach(threads, thread => thread.Join());
        Assert.Eventually(() => StackFrames() < peak - (Threads / 2 * PagesPerStack));

        static int StackFrames() => Cosmos.Memory.Frames.RuntimeCount - (Cosmos.Runtime.Blocks.MappedCount * 4);
    }

    [KernelTest]
    public static void AnotherPolicyCanTakeOverAndHandBack()
    {
        string original = Schedulers.Current;
        Schedulers.Register(CountingScheduler.Name, () => new CountingScheduler());
        Assert.Fails(KernelError.FileExist, Schedulers.Register(CountingScheduler.Name, () => new CountingScheduler()));
        Assert.Fails(KernelError.NoSuchEntry, Schedulers.Use("missing"));

        int before = CountingScheduler.Enqueued;
        Schedulers.Use(CountingScheduler.Name).Expect();
        NoWakeUpIsLostInAPingPong();
        Schedulers.Use(original).Expect();
        Assert.True(CountingScheduler.Enqueued > before);
    }

    private sealed class CountingScheduler : IScheduler
    {
        public const string Name = "test-counting";

        private readonly ThreadQueue _ready = new();

        public static int Enqueued { get; private set; }

        public void Enqueue(KernelThread thread)
        {
            Enqueued++;
            _ready.Enqueue(thread);
        }

        public KernelThread PickNext() => _ready.Dequeue();

        public KernelThread Steal() => _ready.Dequeue();

        public bool ShouldPreempt(KernelThread running, int ticks) => true;
    }
}
