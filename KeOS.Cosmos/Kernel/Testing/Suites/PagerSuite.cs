using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Testing;
using static KeOS.Cosmos.Testing.TestSpace;

namespace KeOS.Cosmos.Shell.Suites;

/// <summary>
/// What every pager must do. It is part of every kernel and runs once for each registered pager, so that
/// <c>test PagerSuite</c> judges a student's pager as it does the stock ones.
/// </summary>
internal static class PagerSuite
{
    public static IEnumerable<string> Names => Pagers.Names;

    [KernelTest(Cases = nameof(Names))]
    public static void SizesAreRoundedUpToPages(string pager)
    {
        using TestSpace space = Create(pager);
        Assert.Equal(
            Pages(2), Assert.Ok(space.Pager.Mmap(space.Table, At(0), Page.Size + 1, Permission.ReadWrite, null, 0)));
        Assert.True(space.Store(At(2) - 1, 1));
        Assert.False(space.Store(At(2), 1));
        Assert.Equal(Pages(2), Assert.Ok(space.Pager.Munmap(space.Table, At(0))));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void AnonymousPagesAreZeroEvenWhenFramesAreReused(string pager)
    {
        using TestSpace space = Create(pager);
        byte[] bytes = new byte[Pages(40)];
        for (int round = 0; round < 3; round++)
        {
            Assert.Ok(space.Mm.DoMmap(At(0), Pages(40), Permission.ReadWrite));
            Assert.Ok(space.Mm.Read(At(0), bytes));
            int firstByteThatIsNotZero = bytes.AsSpan().IndexOfAnyExcept((byte)0);
            Assert.Equal(-1, firstByteThatIsNotZero);
            Array.Fill(bytes, byte.MaxValue);
            Assert.Ok(space.Mm.Write(At(0), bytes));
            Assert.Ok(space.Mm.Munmap(At(0)));
        }
    }

    [KernelTest(Cases = nameof(Names))]
    public static void BadRequestsMapNothing(string pager)
    {
        using TestSpace space = Create(pager);
        using PatternFile empty = new(0), file = new(Pages(2));
        Assert.Ok(space.Mm.DoMmap(At(4), Pages(2), Permission.Read));
        (Va Address, ulong Size, PatternFile? File, ulong Offset)[] requests =
        [
            (At(0), 0, null, 0), (At(0) + 1, 1, null, 0), (default, 1, null, 0), (At(0), ulong.MaxValue, null, 0),
            (new Va(0xFFFF_8000_0000_0000), 1, null, 0), (new Va(1UL << 47), 1, null, 0), (At(0), 1, empty, 0),
            (At(0), 1, file, 1), (At(0), Pages(4) + 1, null, 0), (At(5), Pages(2), null, 0), (At(0), Pages(9), null, 0),
        ];
        foreach ((Va address, ulong size, PatternFile? source, ulong offset) in requests)
            Assert.Fails(
                KernelError.InvalidArgument,
                space.Pager.Mmap(space.Table, address, size, Permission.All, source, offset));

        for (int page = 0; page < 9; page++)
            Assert.Equal(page is 4 or 5 ? 0 : null, space.Load(At(page)));
        Assert.Equal(0, empty.Users + file.Users);
    }

    [KernelTest(Cases = nameof(Names))]
    public static void MunmapRemovesOneWholeMapping(string pager)
    {
        using TestSpace space = Create(pager);
        for (int page = 0; page < 6; page += 2)
            Assert.Ok(space.Mm.DoMmap(At(page), Pages(2), Permission.ReadWrite));
        for (int page = 0; page < 6; page++)
            Assert.True(space.Store(At(page), page + 1));

        Assert.Fails(KernelError.InvalidArgument, space.Mm.Munmap(At(3)));
        Assert.Fails(KernelError.InvalidArgument, space.Mm.Munmap(default));
        Assert.Ok(space.Mm.Munmap(At(2)));
        Assert.Fails(KernelError.InvalidArgument, space.Mm.Munmap(At(2)));
        for (int page = 0; page < 6; page++)
            Assert.Equal(page is 2 or 3 ? null : page + 1, space.Load(At(page)));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void PagesGetThePermissionOfTheirMapping(string pager)
    {
        using TestSpace space = Create(pager);
        foreach (Permission permission in new[]
        {
            Permission.Read,
            Permission.ReadWrite,
            Permission.Read | Permission.Execute,
        })
        {
            Assert.Ok(space.Mm.DoMmap(At(0), Page.Size, permission));
            Assert.Equal(0, space.Load(At(0)));
            Assert.Equal(permission == Permission.ReadWrite, space.Store(At(0), 1));
            Assert.Equal(permission, Assert.Ok(space.Table.Walk(At(0))).Permission);
            Assert.Equal(permission, Assert.Ok(space.Mm.GetUserPageAnd(At(0), (_, given) => given)));
            Assert.Ok(space.Mm.Munmap(At(0)));
        }
    }

    [KernelTest(Cases = nameof(Names))]
    public static void AccessOkLoadsNothing(string pager)
    {
        using TestSpace space = Create(pager);
        Assert.Ok(space.Mm.DoMmap(At(0), Pages(2), Permission.ReadWrite));
        Assert.Ok(space.Mm.DoMmap(At(2), Pages(1), Permission.Read));
        int resident = space.Table.ResidentCount;
        Assert.True(space.Pager.AccessOk(At(1) + 7, isWrite: true));
        Assert.True(space.Mm.AccessOk(At(0) + 1, Pages(3) - 1, isWrite: false));
        Assert.False(space.Mm.AccessOk(At(0) + 1, Pages(3), isWrite: false));
        Assert.False(space.Mm.AccessOk(At(0) + 1, Pages(2), isWrite: true));
        Assert.False(space.Mm.AccessOk(At(0), ulong.MaxValue, isWrite: false));
        Assert.False(space.Mm.AccessOk(default, 0, isWrite: false));
        Assert.Equal(resident, space.Table.ResidentCount);
    }

    [KernelTest(Cases = nameof(Names))]
    public static void GetUserPageGivesTheFrameThatTheProgramSees(string pager)
    {
        using TestSpace space = Create(pager);
        Assert.Ok(space.Mm.DoMmap(At(0), Pages(2), Permission.ReadWrite));
        using Owned<Page> page = Owned.FromRaw(Assert.Ok(space.Pager.GetUserPage(space.Table, At(1) + 9)).Page);
        page.Value.Bytes[9] = 42;
        Assert.Equal(42, space.Load(At(1) + 9));
        Assert.Fails(KernelError.BadAddress, space.Pager.GetUserPage(space.Table, At(2)));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void AFileShowsFromItsOffsetAndIsZeroPastItsEnd(string pager)
    {
        using TestSpace space = Create(pager);
        using var file = new PatternFile(Pages(4) + 10);
        Assert.Ok(space.Mm.DoMmap(At(0), Pages(2) + 10, Permission.Read, file, Pages(2)));
        Assert.Equal('c', space.Load(At(0)));
        Assert.Equal('d', space.Load(At(1)));
        Assert.Equal('e', space.Load(At(2) + 9));
        Assert.Equal(0, space.Load(At(2) + 10));
        Assert.Equal(1, file.Users);
        Assert.Ok(space.Mm.Munmap(At(0)));
        Assert.Equal(0, file.Users);
    }

    [KernelTest(Cases = nameof(Names))]
    public static void StoresReachAFileOnlyThroughASharedMapping(string pager)
    {
        using TestSpace space = Create(pager);
        using var file = new PatternFile(Pages(1));
        Assert.Ok(space.Mm.DoMmap(At(0), Pages(1), Permission.ReadWrite, file));
        space.Map(1, 1, file, isShared: true);
        Assert.True(space.Store(At(0), 'P'));
        Assert.Equal('a', space.Load(At(1)));
        Assert.True(space.Store(At(1) + 1, 'S'));
        Assert.Ok(space.Mm.Sync(At(0), At(2)));
        Assert.SequenceEqual("aSa"u8, file.OnDisk(0).AsSpan(0, 3));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void AnUnreadablePageIsAnErrorNowOrAtItsFault(string pager)
    {
        using TestSpace space = Create(pager);
        using var file = new PatternFile(Pages(3)) { BadIndex = 2 };
        if (space.Mm.DoMmap(At(0), Pages(3), Permission.Read, file).Fails(out _, out KernelError error))
            Assert.Equal((0, 0), (file.Users, space.Table.ResidentCount));
        else
            error = space.Mm.HandleFault(At(2), MemoryAccess.Read).Error;
        Assert.Equal(KernelError.IOError, error);
    }

    [KernelTest(Cases = nameof(Names))]
    public static void AForkSeparatesPrivatePagesAndKeepsSharedOnes(string pager)
    {
        using TestSpace parent = Create(pager);
        parent.Map(0, 2);
        parent.Map(2, 1, isShared: true);
        Assert.True(parent.Store(At(0), 1) && parent.Store(At(1), 2));
        using TestSpace child = parent.Fork();
        Assert.True(parent.Store(At(0), 3) && child.Store(At(1), 4) && child.Store(At(2), 5));
        Assert.Equal((3, 2, 5), (parent.Load(At(0)), parent.Load(At(1)), parent.Load(At(2))));
        Assert.Equal((1, 4, 5), (child.Load(At(0)), child.Load(At(1)), child.Load(At(2))));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void ThreadsThatFaultTogetherGetOnePage(string pager)
    {
        const int Threads = 4;
        const int Count = 32;
        using TestSpace space = Create(pager, mapsAhead: true);
        space.Map(0, Count);
        TestThread.RunMany(Threads, thread =>
        {
            for (int page = 0; page < Count; page++)
                Assert.True(space.Store(At(page) + (ulong)thread, 1));
        });
        for (int page = 0; page < Count; page++)
            Assert.Equal(Threads, Enumerable.Range(0, Threads).Sum(thread => space.Load(At(page) + (ulong)thread)));
    }

    [KernelTest(Cases = nameof(Names))]
    public static void EachAllocationOfMmapMayFail(string pager)
    {
        using TestSpace space = Create(pager);
        using var file = new PatternFile(Pages(4));
        Assert.True(AllocationFailures.TryEach(() =>
        {
            Result outcome = space.Mm.DoMmap(At(14), Pages(4), Permission.ReadWrite, file).Error;
            if (outcome.IsOk)
            {
                outcome = space.Mm.Write(At(15) + 1, new byte[Page.Size]);
                Assert.Ok(space.Mm.Munmap(At(14)));
            }

            Assert.Equal((0, 1, 0, 0), (space.Table.ResidentCount, space.Table.TableCount, file.Users, file.Evict()));
            return outcome;
        }) > 0);
    }

    [KernelTest(Cases = nameof(Names))]
    public static void EachAllocationOfForkMayFail(string pager)
    {
        using TestSpace space = Create(pager);
        space.Map(14, 4);
        Assert.Ok(space.Mm.Write(At(14), new byte[Pages(4)]));
        Assert.True(space.Store(At(17), 7));
        Assert.True(AllocationFailures.TryEach(() =>
        {
            if (!space.Mm.Fork().Fails(out MmWithUser child, out KernelError error))
                child.Dispose();
            Assert.Equal(7, space.Load(At(17)));
            return error;
        }) > 0);
    }
}
