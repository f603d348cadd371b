using System.Threading;
using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>Long work on one file must leave the rest of its disk usable.</summary>
public sealed class BystanderTests
{
    private const int Tables = 40;

    // Only a guard against a test that would hang.
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(30);

    [Theory]
    [InlineData("unlink")]
    [InlineData("rename")]
    [InlineData("truncate")]
    public void OthersWorkWhileADeletionWaitsForTheDisk(string way)
    {
        using Image image = Image.Make();
        using (Tree first = image.Mount())
        {
            for (long table = 1; table <= Tables; table++)
                first.Write("/wide", [1], offset: table << 22).Expect();
        }

        var disk = (FaultyDisk)image.Device;
        using (Tree tree = Tree.Mount(disk))
        {
            void UseTheDisk()
            {
                tree.Write("/small", [2]).Expect();
                Assert.Equal(KernelError.NoSuchEntry, tree.TryOpen("/missing").Error);
                Assert.Contains("small", tree.List("/"));
            }

            UseTheDisk();
            tree.Write("/new", []).Expect();
            tree.Stat("/wide");
            List<bool> finishedDuringRead = [];
            disk.AfterRead = () =>
            {
                var bystander = new Thread(UseTheDisk);
                bystander.Start();
                finishedDuringRead.Add(!finishedDuringRead.Contains(false) && bystander.Join(s_patience));
            };
            (way == "unlink" ? tree.Unlink("/wide")
                : way == "rename" ? tree.Rename("/new", "/wide")
                : tree.Truncate("/wide", 0)).Expect();
            disk.AfterRead = null;
            Assert.InRange(finishedDuringRead.Count, Tables, 2 * Tables);
            Assert.DoesNotContain(false, finishedDuringRead);
        }

        image.AssertClean();
    }

    [Fact]
    public void ABlockThatChangesWhileItIsFetchedIsNotReplacedByItsOldContents()
    {
        using Image image = Image.Make();
        var disk = (FaultyDisk)image.Device;
        using (Tree tree = Tree.Mount(disk))
        {
            disk.AfterRead = () =>
            {
                disk.AfterRead = null;
                tree.Write("/a", Tree.Pattern(9000, 1)).Expect();
                tree.Ffs.SyncAndMarkClean().Expect();
                using RawMutexGuard metadata = tree.Ffs.LockMetadata();
                tree.Ffs.Cache.Trim(int.MaxValue, tree.Ffs.Journal.Checkpointed);
            };
            tree.Ffs.Cache.Fetch(tree.Ffs.Groups[0].Descriptor.BlockBitmap, BlockKind.BlockBitmap);
            tree.Write("/b", Tree.Pattern(9000, 2)).Expect();
            Assert.Equal(Tree.Pattern(9000, 1), tree.Read("/a"));
        }

        image.AssertClean();
    }

    [Fact]
    public void AnFsyncThatCommitsNothingWaitsForOneSliceOfAnotherFile()
    {
        const int Slices = 6;
        using Image image = Image.Make(bytes: 32 * Image.MiB);
        var disk = (FaultyDisk)image.Device;
        using Tree tree = Tree.Mount(disk);
        Journal journal = tree.Ffs.Journal;
        journal.SlicePages = 64;
        tree.Write("/small", [1]).Expect();
        tree.Sync("/small").Expect();
        tree.Write("/large", new byte[Slices * journal.SlicePages * Page.Size]).Expect();
        tree.Write("/small", [2]).Expect();

        // The bystander arrives during the first slice, and the disk holds that up until the bystander sleeps.
        long before = tree.Ffs.DirtyFiles.PagesWritten;
        long writtenAtFlush = -1;
        ThreadBase? waiter = null;
        var bystander = new Thread(() =>
        {
            waiter = ThreadBase.Current;
            tree.With("/small", file => file.Sync(dataOnly: true)).Expect();
        });
        disk.Fails = (_, _, _) =>
        {
            disk.Fails = null;
            bystander.Start();
            return !SpinWait.SpinUntil(() => Volatile.Read(ref waiter)?.AwaitedLock is not null, s_patience);
        };
        disk.FlushFails = () =>
        {
            disk.FlushFails = null;
            writtenAtFlush = tree.Ffs.DirtyFiles.PagesWritten - before;
            return false;
        };
        tree.Sync("/large").Expect();
        bystander.Join();
        Assert.Equal(journal.SlicePages + 1, writtenAtFlush);
    }
}
