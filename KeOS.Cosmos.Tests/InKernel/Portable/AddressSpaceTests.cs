using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;
using static KeOS.Cosmos.Testing.TestSpace;

internal static class AddressSpaceTests
{
    [KernelTest]
    public static void AGrabKeepsTheStructureButNotThePages()
    {
        using TestSpace other = Create();
        TestSpace space = Create("eager");
        space.Map(0, 4);
        MmStruct structure = space.Mm;
        using Mm grab = structure.Grab();
        Assert.True(grab.IsSameMm(structure) && !grab.IsSameMm(other.Mm));

        Assert.True(grab.GetNotZero(out MmWithUser user));
        space.Dispose();
        Assert.Equal(4, structure.Table.ResidentCount);
        user.Dispose();
        Assert.Equal(0, structure.Table.ResidentCount);
        Assert.False(grab.GetNotZero(out _));
    }

    [KernelTest]
    public static void TheAsyncCountCanBeDroppedUnderASpinlock()
    {
        using var file = new PatternFile(Pages(1));
        MmWithUserAsync mm = Assert.Ok(MmStruct.Create("eager")).IntoAsync();
        Assert.Ok(mm.Value.DoMmap(At(0), Pages(1), Permission.Read, file));
        using (new RawSpinLock().Lock())
            mm.Dispose();
        Worker.Drain();
        Assert.Equal(0, file.Users);
    }

    [KernelTest]
    public static void AReadGuardFindsAreasAndKeepsWritersOut()
    {
        using TestSpace space = Create();
        space.Map(2, 3);
        TestThread unmapper;
        using (MmapReadGuard guard = space.Mm.ReadLock())
        {
            unmapper = TestThread.Start(() => Assert.Ok(space.Mm.Munmap(At(2))));
            Assert.Eventually(() => space.Mm.Areas.Lock.HasWaiters);
            Assert.False(guard.VmaLookup(At(2) - 1, out _) || guard.VmaLookup(At(5), out _));
            Assert.True(guard.VmaLookup(At(5) - 1, out VmAreaRef area));
            Assert.Equal(
                (At(2), At(5), Permission.ReadWrite.ToFlags(), space.Mm), (area.Start, area.End, area.Flags, area.Mm));
        }

        unmapper.Join();
        using (space.Mm.WriteLock())
            Assert.False(space.Mm.TryReadLock(out _));
    }

    [KernelTest]
    public static void AFaultWaitsOnlyForChangesToItsOwnArea()
    {
        using TestSpace space = Create();
        space.Map(0, 1);
        space.Map(2, 1);
        TestThread blocked;
        using (MmapWriteGuard guard = space.Mm.WriteLock())
        {
            Assert.Ok(guard.ChangeFlags(At(2), At(3), VmFlags.Write, VmFlags.None));
            TestThread.Start(() => Assert.True(space.Store(At(0), 1))).Join();
            blocked = TestThread.Start(() => Assert.True(space.Store(At(2), 1)));
            Assert.Eventually(() => space.Mm.Areas.Lock.HasWaiters);
            Assert.Ok(guard.ChangeFlags(At(2), At(3), VmFlags.None, VmFlags.Write));
        }

        blocked.Join();
    }

    [KernelTest]
    public static void ZappingFreesPrivatePagesAndKeepsAFilesStores()
    {
        using TestSpace space = Create();
        using var file = new PatternFile(Pages(1));
        space.Map(0, 3);
        space.Map(3, 1, file, isShared: true);
        for (int page = 0; page < 4; page++)
            Assert.True(space.Store(At(page), 'X'));
        int tables = space.Table.TableCount;
        using (MmapReadGuard guard = space.Mm.ReadLock())
        {
            Assert.True(guard.VmaLookup(At(0), out VmAreaRef anonymous) & guard.VmaLookup(At(3), out VmAreaRef shared));
            anonymous.ZapPageRange(At(1), ulong.MaxValue);
            anonymous.ZapPageRange(At(1), Pages(2) + 1);
            anonymous.ZapPageRange(At(0) - Page.Size, Pages(2));
            Assert.Equal(4, space.Table.ResidentCount);
            anonymous.ZapPageRange(At(0), Pages(3));
            shared.ZapPageRange(At(3), Pages(1));
        }

        Assert.Equal((0, tables), (space.Table.ResidentCount, space.Table.TableCount));
        Assert.Equal(0, space.Load(At(1)));
        Assert.Ok(file.Sync(0, 1));
        Assert.Equal((byte)'X', file.OnDisk(0)[0]);
    }

    [KernelTest]
    public static void ChangingAnAreaNeedsTheWriteLock()
    {
        using TestSpace space = Create();
        space.Map(0, 2);
        using MmapReadGuard guard = space.Mm.ReadLock();
        Assert.Contains("write lock", Assert.Throws<KernelBugException>(() => space.Mm.Areas.SplitAt(At(1))).Message);
    }

    [KernelTest]
    public static void EvictionUnmapsCleanPagesUnlessTheyAreLocked()
    {
        using TestSpace space = Create();
        using var file = new PatternFile(Pages(3));
        space.Map(0, 3, file, isShared: true);
        Assert.Ok(space.Mm.ChangeFlags(At(1), At(2), VmFlags.None, VmFlags.Locked));
        Assert.Ok(space.Mm.Populate(At(0), At(3)));
        Assert.True(space.Store(At(2), 'X'));
        Assert.Equal(2, file.Evict());
        Assert.True(space.Table.LeafAt(At(0)).IsEmpty);
        Assert.Equal('a', space.Load(At(0)));
    }

    [KernelTest]
    public static void DeviceAreasAreNeverMergedLockedOrExpanded()
    {
        using TestSpace space = Create();
        using var driver = new PatternFile(Pages(2)) { AreaFlags = VmFlags.MixedMap };
        Assert.True(Frames.TryAllocateZeroed(out Page registers));
        using Owned<Page> owner = Owned.FromRaw(registers);
        var device = new DevicePages(registers.Address, Page.Size);
        VmFlags shared = Permission.ReadWrite.ToFlags() | VmFlags.Shared | VmFlags.MayShare;
        space.Map(0, 1, driver, isShared: true);
        Assert.Ok(space.Mm.Map(new MapRequest(At(1), Pages(1), shared) { File = driver, Offset = Page.Size }));
        space.Map(2, 1, device, isShared: true);
        Assert.Fails(
            KernelError.InvalidArgument, space.Mm.Map(new MapRequest(At(4), Pages(2), shared) { File = device }));

        using (TestSpace child = space.Fork())
            Assert.True(child.Store(At(2), 5));
        Assert.Equal((5, (int?)5, 0), ((int)registers.Bytes[0], space.Load(At(2)), space.Table.ResidentCount));
        Assert.Fails(KernelError.BadAddress, space.Mm.GetUserPageAnd(At(2), (_, _) => 0));
        Assert.Fails(KernelError.BadAddress, space.Mm.Remap(At(2), Pages(1), Pages(2), RemapMode.MayMove, default));
        Assert.Ok(space.Mm.ChangeFlags(At(0), At(3), VmFlags.None, VmFlags.Locked));
        Assert.Equal(3, space.Mm.ListAreas().Count(area => (area.Flags & VmFlags.Locked) == 0));
    }

    [KernelTest]
    public static void SharedWordsHaveOneKeyAndPrivateOnesTheirOwn()
    {
        using TestSpace parent = Create();
        parent.Map(0, 1);
        parent.Map(1, 2, isShared: true);
        using TestSpace child = parent.Fork();
        Va view = Assert.Ok(child.Mm.Remap(At(2), 0, Pages(1), RemapMode.MayMove, default));
        Assert.Equal(Assert.Ok(parent.Mm.SharedKeyOf(At(2) + 4)), Assert.Ok(child.Mm.SharedKeyOf(view + 4)));
        Assert.NotEqual(Assert.Ok(parent.Mm.SharedKeyOf(At(1) + 4)), Assert.Ok(child.Mm.SharedKeyOf(view + 4)));
        Assert.NotEqual(Assert.Ok(parent.Mm.SharedKeyOf(At(0))), Assert.Ok(child.Mm.SharedKeyOf(At(0))));
    }

    [KernelTest]
    public static void TheReportsNameAreasAndEachLevelOfAWalk()
    {
        using TestSpace space = Create();
        space.Map(0, 2, extra: VmFlags.DontCopy);
        Assert.True(space.Store(At(0), 1));
        Assert.Contains(
            "007fffff0000 007fffff2000 rw-p          8         4  anonymous (DontCopy)",
            string.Join('\n', Cosmos.AddressSpaceReport.Areas(space.Mm)));
        string walk = string.Join('\n', Cosmos.AddressSpaceReport.Walk(space.Mm, At(0) + 5));
        Assert.Contains($"PT   [496] {space.FrameAt(At(0))} present writable user", walk);
        Assert.Contains($"is at physical {space.FrameAt(At(0)) + 5}", walk);
        Assert.Contains("not resident", Cosmos.AddressSpaceReport.Walk(space.Mm, At(1)).Last());
        Assert.Contains("in no area", Cosmos.AddressSpaceReport.Walk(space.Mm, At(99)).Last());
    }
}
