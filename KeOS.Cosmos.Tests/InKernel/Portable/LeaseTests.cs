using KeOS.Cosmos.Testing;

namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;

internal static class LeaseTests
{
    private static TimeSpan Hour => TimeSpan.FromHours(1);

    private static TimeSpan Moment => TimeSpan.FromMilliseconds(2);

    [KernelTest]
    public static void EachGuardHasItsOwnToken()
    {
        var leases = new LeaseRwLock();
        LeaseGuard first = Assert.Ok(leases.Read(Hour)), second = Assert.Ok(leases.Read(Hour));
        Assert.True(second.Token > first.Token);
        Assert.Ok(first.Release());
        Assert.Fails(KernelError.LeaseExpired, first.Release());
        Assert.Fails(KernelError.WouldBlock, leases.Write(Hour, TimeSpan.Zero));
        Assert.Ok(second.Release());
        using LeaseGuard writer = Assert.Ok(leases.Write(Hour, TimeSpan.Zero));
        Assert.Fails(KernelError.TimedOut, leases.Read(Hour, Moment));
        Assert.Fails(KernelError.InvalidArgument, leases.Read(TimeSpan.Zero));
    }

    [KernelTest]
    public static void AnExpiredHolderBlocksNobodyAndLearnsOfItAtRelease()
    {
        var leases = new LeaseRwLock();
        LeaseGuard reader = Assert.Ok(leases.Read(Moment));
        LeaseGuard writer = Assert.Ok(leases.Write(Moment));
        using LeaseGuard heir = Assert.Ok(leases.Write(Hour));
        Assert.Fails(KernelError.LeaseExpired, writer.Extend(Hour));
        Assert.Fails(KernelError.LeaseExpired, writer.Release());
        Assert.Fails(KernelError.LeaseExpired, reader.Release());
        Assert.Fails(KernelError.WouldBlock, leases.Read(Hour, TimeSpan.Zero));
    }

    [KernelTest]
    public static void ALeaseCanBeMadeLongerOrShorter()
    {
        var leases = new LeaseRwLock();
        LeaseGuard guard = Assert.Ok(leases.Write(Hour));
        long before = Assert.Ok(guard.Expiry).Nanoseconds;
        Assert.Ok(guard.Extend(TimeSpan.FromSeconds(1)));
        Assert.Equal(before + Clock.NanosecondsPerSecond, Assert.Ok(guard.Expiry).Nanoseconds);

        var waiter = TestThread.Start(() => Assert.Ok(leases.Write(Hour)));
        Assert.Eventually(() => leases.WaitingWriters == 1);
        Assert.Ok(guard.Renew(Moment));
        waiter.Join();
    }

    [KernelTest]
    public static void WaitingWritersHoldReadersBackAndAreCapped()
    {
        var leases = new LeaseRwLock(maxWriters: 2);
        LeaseGuard reader = Assert.Ok(leases.Read(Hour));
        Assert.Fails(KernelError.TimedOut, leases.Write(Hour, Moment));
        Assert.Ok(leases.Read(Hour, TimeSpan.Zero)).Dispose();

        var writers =
            TestThread.Start(() => TestThread.RunMany(2, _ => Assert.Ok(Assert.Ok(leases.Write(Hour)).Release())));
        Assert.Eventually(() => leases.WaitingWriters == 2);
        Assert.Fails(KernelError.WouldBlock, leases.Read(Hour, TimeSpan.Zero));
        Assert.Fails(KernelError.Busy, leases.Write(Hour));
        Assert.Ok(reader.Release());
        writers.Join();
    }

    [KernelTest]
    public static void InTheSimulationOneWorkerRefreshesEachValue()
    {
        foreach (int maxWriters in new[] { 0, 1 })
        {
            var simulation = new CacheSimulation(refreshes: 3, maxWriters, lease: Hour, refreshTime: Moment);
            Assert.Ok(simulation.Run(workers: 4, () => false));
            Assert.Equal((3, 0, 0), (simulation.Generations, simulation.ExtraRefreshes, simulation.TornReads));
            Assert.True(maxWriters > 0 || simulation.RefusedWriters == 0);
        }
    }

    [KernelTest]
    public static void TheSimulationNoticesALeaseThatIsTooShort() => Assert.Eventually(() =>
    {
        var simulation = new CacheSimulation(refreshes: 1, maxWriters: 0, lease: Moment, refreshTime: 15 * Moment);
        Assert.Ok(simulation.Run(workers: 4, () => false));
        return simulation is { ExtraRefreshes: > 0, TornReads: > 0, LostLeases: > 0 };
    });

    [KernelTest]
    public static void WaitsAreSummarizedInMicroseconds()
    {
        long[] waits = [.. Enumerable.Range(1, 100).Select(number => number * 2000L)];
        string[] words = LeaseCommand.Summarize("read", waits).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Assert.SequenceEqual(["read", "100", "2", "101", "190", "200"], words);
    }
}
