namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;

internal static class RwLockTests
{
    private static TimeSpan Moment => TimeSpan.FromMilliseconds(2);

    [KernelTest]
    public static void ReadersShareAndAWriterIsAlone()
    {
        var data = new RwLock<int>(1);
        using (data.Read())
        {
            TestThread.Start(() =>
            {
                Assert.Fails(KernelError.WouldBlock, data.TryWrite(out _));
                Assert.Fails(KernelError.TimedOut, data.TryWrite(out _, Moment));
                Assert.Ok(data.TryRead(out RwLockReadGuard<int> second));
                using (second)
                    Assert.Equal(1, second.Value);
            }).Join();
            Assert.Throws<KernelBugException>(() => data.IntoInner());
        }

        using (RwLockWriteGuard<int> guard = data.Write())
        {
            guard.Value = 2;
            TestThread.Start(() =>
            {
                Assert.Fails(KernelError.WouldBlock, data.TryRead(out _));
                Assert.Fails(KernelError.TimedOut, data.TryRead(out _, Moment));
            }).Join();
        }

        Assert.Equal(2, data.IntoInner());
    }

    [KernelTest]
    public static void WaitersSleepAndAreServedInOrderSoNobodyStarves()
    {
        var data = new RwLock<string>("");
        string seenByReader = "";
        TestThread[] waiters;
        using (data.Read())
        {
            waiters =
            [
                StartWaiter(() => Append(data, "a")),
                StartWaiter(() =>
                {
                    using RwLockReadGuard<string> guard = data.Read();
                    seenByReader = guard.Value;
                }),
                StartWaiter(() => Append(data, "b")),
            ];
        }

        Array.ForEach(waiters, waiter => waiter.Join());
        Assert.Equal(("a", "ab"), (seenByReader, data.IntoInner()));
    }

    [KernelTest]
    public static void WaitingForOneselfNamesBothLines()
    {
        var data = new RwLock<int>(0);
        using RwLockWriteGuard<int> guard = data.Write("First.cs", 10);
        Assert.Equal(ThreadBase.Current, data.Raw.Owner);
        Assert.Contains(
            "at Second.cs:20 for a lock that it took at First.cs:10", Assert.Panics(() => data.Read("Second.cs", 20)));
    }

    [KernelTest]
    public static void TheReportNamesTheHolderAndTheWaiter()
    {
        var data = new RwLock<int>(0, "Made.cs", 1);
        ThreadBase? waiting = null;
        TestThread waiter;
        using (data.Write("Holder.cs", 2))
        {
            waiter = StartWaiter(() =>
            {
                waiting = ThreadBase.Current;
                data.Read("Waiter.cs", 3).Dispose();
            });
            Assert.Equal(
                $"{waiting} waits at Waiter.cs:3 for the lock made at Made.cs:1, " +
                $"held by {ThreadBase.Current} since Holder.cs:2",
                LockReport.Describe(waiting!).Single());
        }

        waiter.Join();
    }

    [KernelTest]
    public static void NobodySeesHalfAChange()
    {
        var pair = new RwLock<(int First, int Second)>(default);
        TestThread.RunMany(4, _ =>
        {
            for (int i = 0; i < 300; i++)
            {
                using (RwLockWriteGuard<(int First, int Second)> writer = pair.Write())
                {
                    writer.Value.First++;
                    Machine.Processor.Relax();
                    writer.Value.Second++;
                }

                using RwLockReadGuard<(int First, int Second)> reader = pair.Read();
                Assert.Equal(reader.Value.First, reader.Value.Second);
            }
        });
        Assert.Equal((1200, 1200), pair.IntoInner());
    }

    /// <summary>Returns once the thread is queued on a lock.</summary>
    private static TestThread StartWaiter(Action body)
    {
        ThreadBase? thread = null;
        var waiter = TestThread.Start(() =>
        {
            Volatile.Write(ref thread, ThreadBase.Current);
            body();
        });
        Assert.Eventually(() => Volatile.Read(ref thread)?.AwaitedLock is not null);
        return waiter;
    }

    private static void Append(RwLock<string> data, string text)
    {
        using RwLockWriteGuard<string> guard = data.Write();
        guard.Value += text;
    }
}
