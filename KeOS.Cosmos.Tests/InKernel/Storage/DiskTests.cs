using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.InKernel.Storage;

/// <summary>The Fast File System and the page cache inside the kernel, on a memory disk.</summary>
internal sealed class DiskTests : IDisposable
{
    private static readonly Va s_mapped = new(0x10_0000);

    private readonly MemoryDisk _disk = new("test", (3 << 20) / BlockDevice.SectorSize);
    private Tree _tree;

    public DiskTests()
    {
        Formatter.Format(_disk, isZeroed: true).Expect();
        _tree = Tree.Mount(_disk);
    }

    [KernelTest]
    public void RandomOperationsAgreeWithTheModelAcrossARemount()
    {
        var model = new Model();
        model.RunRandomly(_tree, new Random(1), 300);
        Remount();
        model.AssertMatches(_tree);
    }

    [KernelTest]
    public void APowerCutKeepsWhatWasSyncedAndNoHalfOfAnything()
    {
        _tree.Write("/kept", Tree.Pattern(20_000, 1)).Expect();
        _tree.Sync("/kept").Expect();
        using var afterCut = new MemoryDisk("copy", _disk.SectorCount);
        _tree.Rename("/kept", "/moved").Expect();
        _tree.Write("/lost", Tree.Pattern(20_000, 2)).Expect();
        _tree.Ffs.Journal.WriteData(DataScope.All).Expect();

        byte[] part = new byte[64 * 1024];
        for (long sector = 0; sector < _disk.SectorCount; sector += part.Length / BlockDevice.SectorSize)
        {
            _disk.Read(sector, part).Expect();
            afterCut.Write(sector, part).Expect();
        }

        using Tree recovered = Tree.Mount(afterCut);
        Assert.SequenceEqual(["lost+found", "kept"], recovered.List("/").ToArray());
        Assert.SequenceEqual(Tree.Pattern(20_000, 1), recovered.Read("/kept"));
    }

    [KernelTest]
    public void ThreadsThatWriteSyncEvictAndRemoveSeeOnlyTheirOwnBytes()
    {
        _tree.Write("/shared", new byte[4 * 3000]).Expect();
        long freeBefore = _tree.FileSystem.GetUsage().FreeBlocks;
        TestThread.RunMany(4, thread =>
        {
            for (int round = 0; round < 12; round++)
            {
                byte[] bytes = Tree.Pattern(3000 + (round * 1500), (thread * 100) + round);
                _tree.Write($"/new{thread}", bytes).Expect();
                _tree.Write("/shared", bytes[..3000], thread * 3000).Expect();
                _tree.Rename($"/new{thread}", $"/{thread}").Expect();
                (round % 3 == 0 ? _tree.FileSystem.Sync() : _tree.Sync($"/{thread}")).Expect();
                PageCacheList.DropAll();
                NameCache.Forget(_tree.FileSystem);
                Assert.True(bytes.AsSpan().SequenceEqual(_tree.Read($"/{thread}")));
                Assert.True(bytes.AsSpan(0, 3000).SequenceEqual(_tree.Read("/shared", thread * 3000, 3000)));
            }

            _tree.Unlink($"/{thread}").Expect();
        });
        Remount();
        Assert.Equal(freeBefore, _tree.Ffs.Groups.FreeBlocks);
    }

    [KernelTest]
    public void ReadWriteAndMappingsShareOnePageThroughWriteBackAndEviction()
    {
        _tree.Write("/f", []).Expect();
        _tree.Truncate("/f", 2 * Page.Size).Expect();
        using (MmWithUser space = MapShared("/f", pages: 2))
        {
            for (byte value = 1; value < 4; value++)
            {
                space.Value.Write(s_mapped + 5000, [value]).Expect();
                Assert.Equal(value, _tree.Read("/f")[5000]);
                _tree.Write("/f", [value], 7).Expect();
                _tree.Sync("/f").Expect();
                if (value == 2)
                    PageCacheList.DropAll();
                byte[] seen = new byte[1];
                space.Value.Read(s_mapped + 7, seen).Expect();
                Assert.Equal(value, seen[0]);
            }
        }

        Remount();
        Assert.Equal(3, _tree.Read("/f")[5000]);
    }

    [KernelTest]
    public void AWriteFromAnUntouchedMappingOfTheSameFileDoesNotDeadlock()
    {
        byte[] bytes = Tree.Pattern(3 * Page.Size, 1);
        _tree.Write("/f", bytes).Expect();
        Remount();
        using MmWithUser space = MapShared("/f", pages: 3);
        using ARef<Vnode> file = _tree.Open("/f");
        space.Value.Activate();
        try
        {
            long offset = bytes.Length;
            var source = new IoSource(s_mapped, bytes.Length);
            Assert.Equal(bytes.Length, file.Value.Write(ref offset, ref source).Value);
            var target = new IoTarget(s_mapped, 100);
            Assert.Equal(100, file.Value.Read(bytes.Length + 1, ref target).Value);
        }
        finally
        {
            Machine.Mmu.Activate(null);
        }

        Assert.SequenceEqual([.. bytes[1..101], .. bytes[100..], .. bytes], _tree.Read("/f"));
    }

    [KernelTest]
    public void TruncationTakesPagesFromMappingsAndHidesStoresPastTheEnd()
    {
        _tree.Write("/f", Tree.Pattern(2 * Page.Size, 1)).Expect();
        using MmWithUser space = MapShared("/f", pages: 2);
        space.Value.Write(s_mapped + Page.Size, [1]).Expect();
        _tree.Truncate("/f", 10).Expect();
        Assert.False(space.Value.Write(s_mapped + Page.Size, [1]).IsOk);
        space.Value.Write(s_mapped + 20, [1]).Expect();
        _tree.Truncate("/f", 30).Expect();
        Assert.SequenceEqual(new byte[20], _tree.Read("/f", 10));
    }

    public void Dispose()
    {
        using (_disk)
            _tree.Dispose();
    }

    private void Remount()
    {
        _tree.Dispose();
        _tree = Tree.Mount(_disk);
    }

    private MmWithUser MapShared(string path, int pages)
    {
        MmWithUser space = MmStruct.Create().Value;
        using ARef<Vnode> file = _tree.Open(path);
        VmFlags flags = (Permission.Read | Permission.Write).ToFlags() | VmFlags.Shared | VmFlags.MayShare;
        Assert.Ok(
            space.Value.Map(new MapRequest(s_mapped, (ulong)pages * Page.Size, flags) { File = file.Value.Pages }));
        return space;
    }
}
