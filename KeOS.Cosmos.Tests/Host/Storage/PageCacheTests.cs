using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

public sealed class PageCacheTests
{
    [Fact]
    public void SequentialReadsGrowIntoLargeRequestsAndRandomOnesDoNot()
    {
        using Image image = Image.Make();
        byte[] bytes = Tree.Pattern(4 << 20, 1);
        image.Debugfs($"write {image.PutBeside("f", bytes)} f");
        var disk = new FaultyDisk(image.Device);
        using Tree tree = Tree.Mount(disk);
        Assert.Equal(bytes[3_000_000..3_000_010], tree.Read("/f", 3_000_000, 10));
        Assert.Equal(1, tree.Get("/f", file => file.Pages!.PageCount));

        int before = disk.Reads;
        for (int offset = 0; offset < bytes.Length; offset += Page.Size)
            Assert.True(bytes.AsSpan(offset, Page.Size).SequenceEqual(tree.Read("/f", offset, Page.Size)));
        Assert.InRange(disk.Reads - before, 4, 10);
    }

    [Fact]
    public void EvictionSparesDirtyHeldAndRecentlyUsedPages()
    {
        using Image image = Image.Make();
        using Tree tree = image.Mount();
        string[] files = ["/recent", "/old", "/held", "/dirty"];
        Assert.All(files, path => tree.Write(path, Tree.Pattern(Page.Size, 1)).Expect());
        tree.FileSystem.Sync().Expect();
        tree.Write("/dirty", Tree.Pattern(Page.Size, 1)).Expect();
        using var held = Owned.FromRaw(tree.Get("/held", file => file.Pages!.GetPage(0, 0).Value));
        tree.Read("/recent");
        int[] Resident() => [.. files.Select(path => tree.Get(path, file => file.Pages!.PageCount))];

        Assert.Equal(1, PageCacheList.Evict(1));
        Assert.Equal([1, 0, 1, 1], Resident());
        PageCacheList.DropAll();
        Assert.Equal([0, 0, 1, 1], Resident());
        Assert.All(files, path => Assert.Equal(Tree.Pattern(Page.Size, 1), tree.Read(path)));
    }

    [Fact]
    public void AnAllocationWaitsForTheLastCleanPageWhileItIsLocked()
    {
        using Image image = Image.Make();
        image.Debugfs($"write {image.PutBeside("f", Tree.Pattern(Page.Size, 1))} f");
        using Tree tree = image.Mount();
        using var mapped = new MappedFile(tree, "/f", pages: 1);
        Assert.NotNull(mapped.Load(0));
        ReverseMap mappings = tree.Get("/f", file => file.Pages!.Mappings);

        List<Page> taken = [];
        Page last = default;
        Cosmos.Testing.TestThread allocator;
        bool hasWaited;
        using (mappings.Lock())
        {
            using (new ShortageScope(ShortagePolicy.Fail))
            {
                while (Frames.TryAllocate(out Page page))
                    taken.Add(page);
            }

            allocator = Cosmos.Testing.TestThread.Start(() => Frames.TryAllocate(out last));
            ThreadBase holder = ThreadBase.Current;
            hasWaited = System.Threading.SpinWait.SpinUntil(
                () => Reclaimer.IsWaitingFor(holder), TimeSpan.FromSeconds(20));
        }

        allocator.Join();
        taken.ForEach(page => page.Release());
        Assert.True(hasWaited && !last.IsEmpty);
        last.Release();
    }

    [Fact]
    public void APageWrittenDuringALoadIsNotReplacedByOlderContents()
    {
        using Image image = Image.Make();
        image.Debugfs($"write {image.PutBeside("f", Tree.Pattern(2 * Page.Size, 1))} f");
        var disk = new FaultyDisk(image.Device);
        using Tree tree = Tree.Mount(disk);
        tree.Stat("/f");
        tree.Write("/loads the bitmaps", [1]).Expect();
        disk.AfterRead = () =>
        {
            disk.AfterRead = null;
            RunThreads(1, _ =>
            {
                tree.Write("/f", Tree.Pattern(Page.Size, 2), Page.Size).Expect();
                tree.Sync("/f").Expect();
                PageCacheList.DropAll();
            });
        };
        tree.Read("/f", 0, 1);
        Assert.Equal(Tree.Pattern(Page.Size, 2), tree.Read("/f", Page.Size));
    }

    [Fact]
    public void AllocatingFillsHolesAndKeepsDataOrElseChangesNothing()
    {
        using Image image = Image.Make("-b 1024");
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", [7], 5000).Expect();
            tree.With("/f", file => file.Pages!.Allocate(0, 10_000)).Expect();
            Assert.Equal(KernelError.NoSpace, tree.With("/f", file => file.Pages!.Allocate(0, 1L << 30)).Error);
            Assert.Equal([.. new byte[5000], 7, .. new byte[4999]], tree.Read("/f"));
            Assert.Equal(10_000, tree.Get("/f", file => file.Pages!.FindData(0, hole: true).Value));
            Assert.Equal(0, tree.Ffs.Blocks.HeldBack);
        }

        image.AssertClean();
    }

    [Theory]
    [InlineData(1024)]
    [InlineData(4096)]
    public void StoresPastTheEndOfAFileDoNotReachTheDisk(int blockSize)
    {
        using Image image = Image.Make($"-b {blockSize}");
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", new byte[100]).Expect();
            using var map = new MappedFile(tree, "/f", pages: 1);
            Assert.All([99, 100, 1023, 4095], offset => Assert.True(map.Store(offset, 7)));
        }

        image.Debugfs("sif f size 4096");
        Assert.Equal([.. new byte[99], 7, .. new byte[3996]], image.ReadWithDebugfs("/f"));
    }

    [Fact]
    public void TheBackgroundThreadWritesALargeFileWhileItIsStillOpen()
    {
        using Image image = Image.Make();
        using Tree tree = image.Mount();
        WriteBack.Add(tree.Ffs).Expect();
        tree.Write("/f", Tree.Pattern(6 << 20, 1)).Expect();
        Assert.True(System.Threading.SpinWait.SpinUntil(
            () => tree.Ffs.DirtyFiles.PagesWritten >= 1024, TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void ThreadsAtRandomOverTheSameNamesLeaveASoundDisk()
    {
        using Image image = Image.Make("-b 1024", 8 * Image.MiB);
        int framesBefore = Frames.InUseCount;
        using (Tree tree = image.Mount())
        {
            WriteBack.Add(tree.Ffs).Expect();
            RunThreads(6, thread =>
            {
                var random = new Random(thread);
                List<ARef<Vnode>> held = [];
                for (int i = 0; i < 6000; i++)
                {
                    Step step = Step.Random(random);
                    Assert.DoesNotContain(
                        step.Run(tree, i, held).Error,
                        new[] { KernelError.FilesystemCorrupted, KernelError.ReadOnlyFilesystem });
                    _ = tree.With(step.Path, node =>
                        node.IsDirectory ? node.ListNames().Error : node.Read(step.Offset, new byte[9000]).Error);
                    if (i % 50 == 0)
                        MountTable.DropCaches();
                    if (i % 70 == 0)
                        tree.FileSystem.TryTrim(int.MaxValue);
                }

                held.ForEach(node => node.Dispose());
            });
            Assert.Null(tree.Ffs.Damage);
        }

        Assert.Equal(framesBefore, Frames.InUseCount);
        image.AssertClean();
    }

    private static void RunThreads(int count, Action<int> body) => System.Threading.Tasks.Task.WaitAll(
        Enumerable.Range(0, count)
            .Select(
                index =>
                    System.Threading.Tasks.Task.Factory.StartNew(
                        () => body(index), System.Threading.Tasks.TaskCreationOptions.LongRunning)));
}
