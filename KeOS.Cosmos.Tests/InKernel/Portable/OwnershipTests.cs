using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;

internal static class OwnershipTests
{
    [KernelTest]
    public static void TheLastCountDestroys()
    {
        var target = new Counted();
        ARef<Counted> first = ARef.FromRaw(target), second = first.Clone();
        TestThread.RunMany(4, _ =>
        {
            for (int i = 0; i < 200; i++)
                ARef.Share(target).Dispose();
        });
        first.Dispose();
        Counted raw = second.IntoRaw();
        Assert.Equal(0, target.Ends);
        ARef.FromRaw(raw).Dispose();
        Assert.Equal(1, target.Ends);
        Assert.False(target.TryRetain());
        Assert.Throws<KernelBugException>(() => ARef.Share(target));
    }

    [KernelTest]
    public static void AnOwnerReleasesOnceOnEveryWayOutUnlessItHandsOver()
    {
        var target = new Ownable();
        using (Owned<Ownable> kept = Owned.FromRaw(target))
            Assert.Equal(target, kept.IntoRaw());
        Assert.Equal(0, target.Ends);
        Assert.Throws<InvalidOperationException>(() =>
        {
            using Owned<Ownable> owner = Owned.FromRaw(target);
            throw new InvalidOperationException();
        });
        Assert.Equal(1, target.Ends);
    }

    [KernelTest]
    public static void APageTravelsAsAPhysicalAddress()
    {
        Assert.True(Frames.TryAllocateZeroed(out Page page));
        page.Bytes[7] = 42;
        Pa address = page.IntoRaw();
        PageRef borrowed = PageRef.FromAddress(address + 7);
        Assert.Equal((address, 42, true), (borrowed.Address, borrowed.Bytes[7], borrowed.IsUnique));
        using (Owned.FromRaw(borrowed.Share()))
            Assert.False(borrowed.IsUnique);
        Assert.True(borrowed.IsUnique);
        Page.FromRaw(address).Release();
    }

#if CHECKED
    [KernelTest]
    public static void ACopyOfAReleasedHandleIsDead()
    {
        using ARef<Counted> keeper = ARef.FromRaw(new Counted());
        ARef<Counted> handle = keeper.Clone(), copy = handle;
        handle.Dispose();
        Assert.Contains("after its release", Assert.Throws<KernelBugException>(() => _ = copy.Value).Message);
        Assert.Contains("twice", Assert.Throws<KernelBugException>(() => copy.Dispose()).Message);
        Assert.Equal(0, keeper.Value.Ends);

        var target = new Ownable();
        Assert.Throws<KernelBugException>(() =>
        {
            Owned<Ownable> owner = Owned.FromRaw(target), twin = owner;
            owner.Dispose();
            twin.Dispose();
        });
        Assert.Equal(1, target.Ends);
    }

    [KernelTest]
    public static void AnAreaIsDeadAfterItsGuard()
    {
        using TestSpace space = TestSpace.Create();
        space.Map(0, 1);
        Assert.Throws<KernelBugException>(() =>
        {
            VmAreaRef area;
            using (MmapReadGuard guard = space.Mm.ReadLock())
                Assert.True(guard.VmaLookup(TestSpace.At(0), out area));
            _ = area.Start;
        });
    }

    [KernelTest]
    public static void ALiveFrameIsTracedToTheLineThatAllocatedIt()
    {
        int[] before = FrameSites.Snapshot();
        Assert.True(Frames.TryAllocate(out Page page, "Leaky.cs", 7));
        Assert.True(FrameSites.GrownSince(before).Contains((new SourceSite("Leaky.cs", 7), 1)));
        page.Release();
        Assert.False(FrameSites.GrownSince(before).Any(grown => grown.Site.File == "Leaky.cs"));
    }
#endif

    private sealed class Counted : RefCounted
    {
        public int Ends { get; private set; }

        protected override void Destroy() => Ends++;
    }

    private sealed class Ownable : IOwnable
    {
        public int Ends { get; private set; }

        public void Release() => Ends++;
    }
}
