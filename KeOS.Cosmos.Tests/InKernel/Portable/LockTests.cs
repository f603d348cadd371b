namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;

internal static class LockTests
{
    private const int Threads = 4;
    private const int Rounds = 500;

    private static Deadline Soon => Deadline.AfterMilliseconds(2);

    [KernelTest]
    public static void LockedCountersAreExact()
    {
        var spin = new SpinLock<int>(0);
        var mutex = new Mutex<int>(0);
        TestThread.RunMany(Threads, _ =>
        {
            for (int i = 0; i < Rounds; i++)
            {
                using (SpinGuard<int> guard = spin.Lock())
                    SlowlyIncrement(ref guard.Value);
                using (MutexGuard<int> guard = mutex.Lock())
                    SlowlyIncrement(ref guard.Value);
            }
        });
        using MutexGuard<int> total = mutex.Lock();
        Assert.Equal((Threads * Rounds, Threads * Rounds), (total.Value, ValueOf(spin)));
    }

    [KernelTest]
    public static void AHeldMutexRefusesATryAndItsOwner()
    {
        var mutex = new Mutex<int>(0);
        Assert.Ok(mutex.TryLock(out MutexGuard<int> guard, "First.cs", 1));
        using (guard)
        {
            Assert.Fails(KernelError.WouldBlock, mutex.TryLock(out _));
            Assert.Contains("First.cs:1", Assert.Panics(() => mutex.Lock()));
        }
    }

    [KernelTest]
    public static void ABroadcastWakesEveryWaiterWithTheMutexHeld()
    {
        var arrived = new Mutex<int>(0);
        var changed = new ConditionVariable();
        TestThread.RunMany(Threads, _ =>
        {
            using MutexGuard<int> guard = arrived.Lock();
            if (++guard.Value == Threads)
                changed.Broadcast();
            while (guard.Value < Threads)
                changed.Wait(guard);
        });
        using MutexGuard<int> last = arrived.Lock();
        Assert.Fails(KernelError.TimedOut, changed.WaitUntil(last, Soon));
        Assert.Equal(Threads, last.Value);
    }

    [KernelTest]
    public static void ASemaphoreGivesOutJustItsPermits()
    {
        var permits = new Semaphore(2);
        Assert.True(permits.TryAcquire() && permits.TryAcquire());
        Assert.False(permits.TryAcquire());
        Assert.Fails(KernelError.TimedOut, permits.AcquireUntil(Soon));
        var waiter = TestThread.Start(permits.Acquire);
        permits.Release();
        waiter.Join();
        Assert.False(permits.TryAcquire());
    }

    [KernelTest]
    public static void AChannelIsBoundedAndDrainsAfterItCloses()
    {
        var channel = new Channel<int>(2);
        Assert.Fails(KernelError.WouldBlock, channel.TryReceive());
        Assert.Fails(KernelError.TimedOut, channel.ReceiveUntil(Soon));
        Assert.True(channel.TrySend(1).IsOk && channel.TrySend(2).IsOk);
        Assert.Fails(KernelError.WouldBlock, channel.TrySend(3));
        var sender = TestThread.Start(() => Assert.Fails(KernelError.BrokenPipe, channel.Send(3)));
        channel.Close();
        sender.Join();
        Assert.Equal((1, 2), (Assert.Ok(channel.Receive()), Assert.Ok(channel.Receive())));
        Assert.Fails(KernelError.BrokenPipe, channel.Receive());
    }

    [KernelTest]
    public static void AChannelKeepsEachSendersOrder()
    {
        const int Each = 100;
        var channel = new Channel<(int Sender, int Number)>(3);
        var senders = TestThread.Start(() => TestThread.RunMany(Threads, sender =>
        {
            for (int number = 0; number < Each; number++)
                Assert.Ok(channel.Send((sender, number)));
        }));
        int[] next = new int[Threads];
        for (int i = 0; i < Threads * Each; i++)
        {
            (int sender, int number) = Assert.Ok(channel.Receive());
            Assert.Equal(next[sender]++, number);
        }

        senders.Join();
    }

#if CHECKED
    [KernelTest]
    public static void AnInversionIsReportedWithBothSitesBeforeItDeadlocks()
    {
        RawMutex first = new(), second = new(line: 2), third = new(line: 3);
        using (first.Lock())
            second.Lock().Dispose();
        using (second.Lock("Held.cs", 1))
            third.Lock("Earlier.cs", 2).Dispose();
        using (third.Lock())
        {
            string message = Assert.Panics(() => first.Lock("Now.cs", 3));
            Assert.Contains("Lock order inversion", message);
            Assert.Contains("Now.cs:3", message);
            Assert.Contains("Earlier.cs:2", message);
        }
    }

    [KernelTest]
    public static void AGuardIsDeadAfterItsRelease()
    {
        var data = new RwLock<int>(0);
        Assert.Contains("after its release", Assert.Panics(() =>
        {
            RwLockReadGuard<int> guard = data.Read();
            guard.Dispose();
            _ = guard.Value;
        }));
        Assert.Contains("twice", Assert.Panics(() =>
        {
            MutexGuard<int> guard = new Mutex<int>(0).Lock();
            guard.Dispose();
            guard.Dispose();
        }));
    }

    [KernelTest]
    public static void SleepingUnderASpinlockPanics()
    {
        RawSpinLock spin = new();
        RawMutex mutex = new();
        Assert.Contains("may not sleep", Assert.Panics(() =>
        {
            using (spin.Lock())
                mutex.Lock();
        }));
    }
#endif

    private static void SlowlyIncrement(ref int value)
    {
        int before = value;
        Machine.Processor.Relax();
        value = before + 1;
    }

    private static int ValueOf(SpinLock<int> spin)
    {
        using SpinGuard<int> guard = spin.Lock();
        return guard.Value;
    }
}
