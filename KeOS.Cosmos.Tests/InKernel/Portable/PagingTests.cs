using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;
using static KeOS.Cosmos.Testing.TestSpace;

/// <summary>What sets the two stock pagers apart, and what a page table does beneath them.</summary>
internal static class PagingTests
{
    [KernelTest]
    public static void TheEagerPagerFillsAtMmapAndCopiesAtFork()
    {
        using TestSpace parent = Create("eager");
        Assert.Ok(parent.Mm.DoMmap(At(0), Pages(20), Permission.ReadWrite));
        Assert.Equal(20, parent.Table.ResidentCount);
        using TestSpace child = parent.Fork();
        Assert.NotEqual(parent.FrameAt(At(19)), child.FrameAt(At(19)));
        Assert.True(parent.Table.LeafAt(At(19)).IsWritable && child.Table.LeafAt(At(19)).IsWritable);
    }

    [KernelTest]
    public static void ForKeosTheLazyPagerLoadsJustWhatIsTouchedAndWritable()
    {
        using TestSpace space = Create();
        using var file = new PatternFile(Pages(8));
        space.Map(0, 8);
        space.Map(8, 8, file);
        Assert.Equal((0, 1), (space.Table.ResidentCount, space.Table.TableCount));
        foreach (int page in new[] { 0, 1, 2, 3, 8, 9, 10, 11 })
        {
            Assert.NotNull(space.Load(At(page)));
            Assert.Equal(Permission.ReadWrite, Assert.Ok(space.Table.Walk(At(page))).Permission);
        }

        Assert.Equal(8, space.Table.ResidentCount);
    }

    [KernelTest]
    public static void AfterAForkTheFirstToStoreMovesAndTheOtherKeepsTheFrame()
    {
        using TestSpace parent = Create();
        parent.Map(0, 1);
        Assert.True(parent.Store(At(0), 1));
        Pa old = parent.FrameAt(At(0));
        using TestSpace child = parent.Fork();
        Assert.Equal(old, child.FrameAt(At(0)));
        Assert.False(parent.Table.LeafAt(At(0)).IsWritable || child.Table.LeafAt(At(0)).IsWritable);
        Assert.True(parent.Store(At(0), 2) && child.Store(At(0), 3));
        Assert.NotEqual(old, parent.FrameAt(At(0)));
        Assert.Equal(old, child.FrameAt(At(0)));
    }

    [KernelTest]
    public static void OnlyAStreakOfFaultsMapsAheadAndByAQuarterAtMost()
    {
        using TestSpace space = Create(mapsAhead: true);
        space.Map(16, 400);
        for (int page = 300; page < 400; page += 2)
            Assert.True(space.Store(At(page), 1));
        Assert.Equal(50, space.Table.ResidentCount);

        int faults = 0;
        for (int page = 16; page < 16 + 255; page++)
        {
            faults += space.Table.LeafAt(At(page)).IsEmpty ? 1 : 0;
            Assert.True(space.Store(At(page), 1));
            int touched = page - 15;
            Assert.InRange(space.Table.ResidentCount - 50, touched, touched + (touched / 4));
        }

        Assert.InRange(faults, 15, 21);
    }

    [KernelTest]
    public static void PagesMappedAheadAreTakenBackOnlyIfTheyAreUnused()
    {
        using TestSpace space = Create(mapsAhead: true);
        space.Map(16, 400);
        int end = 16;
        while (space.Table.LeafAt(At(end + 4)).IsEmpty)
            Assert.True(space.Store(At(end++), 0));

        // As if the CPU's accessed bit had been lost.
        PageRef.FromAddress(space.Table.LeafAt(At(end + 1)).Frame).Bytes[0] = 7;
        int before = space.Table.ResidentCount;
        Assert.Equal(before - (end - 16) - 1, space.Table.DropUntouched());
        Assert.Equal(end - 16 + 1, space.Table.ResidentCount);
        Assert.Equal((0, 7, 0), (space.Load(At(end)), space.Load(At(end + 1)), space.Table.DropUntouched()));
    }

    [KernelTest]
    public static void ReadingUntouchedMemoryTakesNoFrames()
    {
        using TestSpace space = Create(mapsAhead: true);
        space.Map(0, 8);
        Assert.Equal((0, 0), (space.Load(At(0)), space.Load(At(5))));
        Assert.Equal(0, space.Table.ResidentCount);
        Assert.True(space.Store(At(5), 9));
        Assert.Equal((0, 9, 1), (space.Load(At(0)), space.Load(At(5)), space.Table.ResidentCount));
    }

    [KernelTest]
    public static void ATableMapsWalksProtectsAndUnmaps()
    {
        using Owned<PageTable> owner = Owned.FromRaw(Assert.Ok(PageTable.Create()));
        PageTable table = owner.Value;
        Page page = NewPage();
        Assert.Ok(table.Map(At(0), page, Permission.ReadWrite));
        Assert.Fails(KernelError.FileExist, table.Map(At(0), NewPage(), Permission.Read));
        foreach (Va bad in new[] { default, At(1) + 1, Va.UserEnd })
            Assert.Fails(KernelError.InvalidArgument, table.Map(bad, NewPage(), Permission.Read));
        Assert.Ok(table.Protect(At(0), Permission.Execute));
        Assert.Equal(Permission.Read | Permission.Execute, Assert.Ok(table.Walk(At(0) + 5)).Permission);
        Assert.Equal(page.Address, Assert.Ok(table.Unmap(At(0))).Address);
        Assert.Fails(KernelError.NoSuchEntry, table.Walk(At(0)));

        Assert.Ok(table.Map(At(16), page, Permission.Read));
        Assert.Equal(7, table.TableCount);
        table.Clear();
        Assert.Equal((1, 0), (table.TableCount, table.ResidentCount));
    }

    [KernelTest]
    public static void AThreadThatHasThePageInItsTlbLosesItAtUnmap()
    {
        using TestSpace space = Create();
        space.Map(0, 1);
        AtomicBool hasLoaded = false, isUnmapped = false;
        var reader = TestThread.Start(() =>
        {
            space.Mm.Activate();
            while (!isUnmapped.Load())
                hasLoaded.FetchOr(UserMemory.Read<byte>(At(0)).IsOk);
            Result<byte> late = UserMemory.Read<byte>(At(0));
            Machine.Mmu.Activate(null);
            Assert.Fails(KernelError.BadAddress, late);
        });
        Assert.Eventually(() => hasLoaded.Load());
        Assert.Ok(space.Mm.Munmap(At(0)));
        isUnmapped.Store(true);
        reader.Join();
    }

    [KernelTest]
    public static void EachAllocationOfMremapAndCopyOnWriteMayFail()
    {
        using TestSpace parent = Create(mapsAhead: true);
        parent.Map(14, 4);
        for (int page = 14; page < 18; page++)
            Assert.True(parent.Store(At(page), page));
        int failures = AllocationFailures.TryEach(() =>
        {
            if (parent.Mm.Fork().Fails(out MmWithUser forked, out KernelError error))
                return error;
            using var child = new TestSpace(forked);
            Result<Va> moved =
                child.Mm.Remap(At(14), Pages(4), Pages(8), RemapMode.MayMove | RemapMode.Fixed, At(1038));
            Va start = moved.IsOk ? moved.Value : At(14);
            Result stored = child.Mm.Write(start + 1, [1]);
            for (int page = 0; page < 4; page++)
                Assert.Equal(14 + page, child.Load(start + Pages(page)));
            return moved.IsOk ? stored : moved.Error;
        });

        // Seven tables for the fork, two for the move, and one copy.
        Assert.Equal(10, failures);
    }

    [KernelTest]
    public static void PagersAreChosenByName()
    {
        Assert.Fails(KernelError.NoSuchEntry, MmStruct.Create("none such"));
        Assert.Fails(KernelError.NoSuchEntry, Pagers.SetDefault("none such"));
        Assert.Fails(KernelError.FileExist, Pagers.Register("lazy", mm => new EagerPager(mm)));
    }

    private static Page NewPage()
    {
        Assert.True(Frames.TryAllocate(out Page page));
        return page;
    }
}
