using CsCheck;
using KeOS.Cosmos.Memory;
using static KeOS.Cosmos.Testing.TestSpace;
using TestSpace = KeOS.Cosmos.Testing.TestSpace;

namespace KeOS.Cosmos.Tests.Host.Memory;

public sealed class ModelTests : IDisposable
{
    private static readonly Gen<Permission> s_permissions =
        Gen.OneOf(Permission.ReadWrite, Permission.ReadWrite, Permission.ReadWrite, Permission.Read, Permission.None);

    private readonly SimulatedMmu _mmu = new();
    private readonly int[] _framesBefore = FrameSites.Snapshot();

    public void Dispose()
    {
        _mmu.Dispose();
        Assert.Empty(FrameSites.GrownSince(_framesBefore));
    }

    [Theory]
    [InlineData("lazy", false)]
    [InlineData("lazy", true)]
    [InlineData("eager", true)]
    public void APagerAgreesWithTheModel(string pager, bool mapsAhead)
    {
        Gen<PagerModel.Kind> kinds = Gen.OneOf(
            Gen.Enum<PagerModel.Kind>(),
            Gen.Enum<PagerModel.Kind>(),
            Gen.OneOf(PagerModel.Kind.Store, PagerModel.Kind.Load));
        Gen.Select(
            kinds, Gen.Int[0, 3], Gen.Int[0, PagerModel.PageCount - 1], Gen.Int[1, 24], s_permissions, Gen.Int[0, 255])
            .Select((kind, space, first, count, permission, value) =>
                new PagerModel.Step(kind, space, first, count, permission, value))
            .Array[1, 120]
            .Sample(
                steps =>
                {
                    using var mmu = new SimulatedMmu();
                    using var model = new PagerModel(pager, mapsAhead);
                    Array.ForEach(steps, model.Apply);
                    model.CheckEverything();
                },
                iter: 1000,
                threads: 1);
    }

    [Fact]
    public void APageTableAgreesWithADictionary()
    {
        // Each level's index is at an end of its table or next to one.
        Gen<ulong> index = Gen.OneOf(0UL, 1UL, 511UL);
        Gen<Va> address = Gen.Select(
            Gen.ULong[1, 2],
            index,
            index,
            index,
            (a, b, c, d) => new Va((a << 39) | (b << 30) | (c << 21) | (d << 12)));
        Gen.Select(
            Gen.Int[0, 9], address, address, s_permissions).Array[1, 100].Sample(CheckTable, iter: 200, threads: 1);
    }

    [Fact]
    public void PlacementFindsTheHighestGapAndTheTreeStaysBalanced() =>
        Gen.Select(Gen.Bool, Gen.Int[0, 199], Gen.Int[1, 6]).Array[1, 200].Sample(CheckAreas, iter: 100, threads: 1);

    [Fact]
    public void ARangeCostsOneShootdownAndWideningNone()
    {
        using TestSpace space = Create("eager");
        space.Map(0, 600);
        Assert.Equal(0, _mmu.Shootdowns);
        space.Mm.Protect(At(0), At(600), Permission.Read).Expect();
        Assert.Equal(1, _mmu.Shootdowns);
        space.Mm.Protect(At(0), At(600), Permission.All).Expect();
        Assert.Equal(1, _mmu.Shootdowns);
        space.Mm.Unmap(At(1), At(20)).Expect();
        Assert.Equal(2, _mmu.Shootdowns);
    }

    [Fact]
    public void FaultsAllocateNothingOnTheHeap()
    {
        using TestSpace parent = Create(mapsAhead: true);
        parent.Map(0, 1000);
        parent.Mm.HandleFault(At(0), MemoryAccess.Write).Expect();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int page = 1; page < 1000; page++)
            parent.Mm.HandleFault(At(page), page < 500 ? MemoryAccess.Write : MemoryAccess.Read).Expect();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Fact]
    public void AReaderWriterLockAllocatesNothing()
    {
        var data = new RwLock<int>(0);
        data.Write().Dispose();
        long before = GC.GetAllocatedBytesForCurrentThread();
        data.Read().Dispose();
        data.Write().Dispose();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Fact]
    public void TheLimitOfAreasRefusesMoreAndLosesNothing()
    {
        using TestSpace space = Create();
        space.Map(0, 3);
        for (int i = 1; i < AreaMap.MaxCount; i++)
            space.Map(2 + (2 * i), 1);
        var request = new MapRequest(default, Page.Size, Permission.Read.ToFlags()) { Placement = Placement.Anywhere };
        Assert.Equal(KernelError.NoMemory, space.Mm.Map(request).Error);
        Assert.Equal(KernelError.NoMemory, space.Mm.Unmap(At(1), At(2)).Error);
        Assert.Equal(KernelError.NoMemory, space.Mm.Protect(At(1), At(2), Permission.Read).Error);
        Assert.True(space.Store(At(1), 1));
        space.Mm.Unmap(At(0), At(1)).Expect();
    }

    [Fact]
    public void AFreedFrameCannotBeUsedOrFreedAgain()
    {
        Assert.True(Frames.TryAllocate(out Page page));
        page.Release();
        Assert.Throws<KernelBugException>(page.Release);
        Assert.Equal(Checks.Enabled, Record.Exception(() => page.Bytes.Length) is KernelBugException);
    }

    private static void CheckTable((int Kind, Va Address, Va Other, Permission Permission)[] steps)
    {
        using Owned<PageTable> owner = Owned.FromRaw(PageTable.Create().Value);
        PageTable table = owner.Value;
        Dictionary<Va, (Pa Frame, Permission Permission)> model = [];
        foreach ((int kind, Va address, Va other, Permission permission) in steps)
        {
            if (kind < 6 && Frames.TryAllocate(out Page page))
                Assert.Equal(
                    model.TryAdd(address, (page.Address, permission)), table.Map(address, page, permission).IsOk);
            if (kind == 6 && table.Unmap(address).TryGet(out page))
                page.Release();
            if (kind == 6)
                model.Remove(address);
            if (kind == 7 && table.Protect(address, permission).IsOk)
                model[address] = (model[address].Frame, permission);
            if (kind == 8 && address < other)
            {
                table.UnmapRange(address, other, freeTables: true);
                model = model.Where(pair => pair.Key < address || pair.Key >= other).ToDictionary();
            }

            Assert.Equal(model.ContainsKey(other), table.Walk(other).IsOk);
        }

        Assert.All(
            model, pair => Assert.Equal(pair.Value, (table.LeafAt(pair.Key).Frame, table.LeafAt(pair.Key).Permission)));
        Assert.Equal(model.Count, table.ResidentCount);
        table.Clear();
        Assert.Equal((0, 1), (table.ResidentCount, table.TableCount));
    }

    private static void CheckAreas((bool Maps, int First, int Count)[] steps)
    {
        using TestSpace space = Create();
        bool[] taken = new bool[206];
        foreach ((bool maps, int first, int count) in steps)
        {
            space.Mm.Unmap(At(first), At(first + count)).Expect();
            if (maps)
                space.Map(first, count);
            Array.Fill(taken, maps, first, count);

            int floor = first / 2;
            Va? highest = Enumerable.Range(floor, Math.Max(first - count + 1 - floor, 0))
                .Where(start => !taken.AsSpan(start, count).Contains(true))
                .Select(start => (Va?)At(start))
                .LastOrDefault();
            Assert.Equal(highest, space.Mm.Areas.FindGap(Pages(count), At(floor), At(first)));
        }

        Assert.Equal(
            taken.Where((isTaken, page) => isTaken && (page == 0 || !taken[page - 1])).Count(), space.Mm.Areas.Count);
        foreach (VmArea area in space.Mm.Areas.All())
            Assert.InRange((area.Left?.Height ?? 0) - (area.Right?.Height ?? 0), -1, 1);
    }
}
