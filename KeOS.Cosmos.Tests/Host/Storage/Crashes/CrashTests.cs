using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

public sealed class CrashTests(ITestOutputHelper output)
{
    // It stays in the log, so that freeing its blocks needs revoke records.
    private static readonly Step[] s_setUp =
    [
        new(Verb.MakeDirectory, "/d"), new(Verb.Create, "/a"), new(Verb.Write, "/a", Number: 14_500),
        new(Verb.Create, "/b"), new(Verb.Write, "/b", Number: 700), new(Verb.Create, "/empty"), new(Verb.Sync),
    ];

    private static readonly Step[] s_smallSet =
    [
        new(Verb.Create, "/d/c"), new(Verb.MakeDirectory, "/e"), new(Verb.Symlink, "/s", new string('x', 80)),
        new(Verb.Write, "/b", Number: 3000, Offset: 700), new(Verb.Write, "/a", Number: 1500, Offset: 300),
        new(Verb.Truncate, "/a", Number: 1100), new(Verb.Link, "/b", "/d/l"), new(Verb.Rename, "/b", "/a"),
        new(Verb.Rename, "/d", "/e"), new(Verb.Unlink, "/a"), new(Verb.RemoveDirectory, "/d"), new(Verb.Hold, "/a"),
        new(Verb.Fsync, "/b"), new(Verb.Fdatasync, "/a"), new(Verb.Sync), new(Verb.WriteBack),
        new(Verb.Write, "/empty", Number: 1000), new(Verb.Publish, "/p", Number: 2500),
    ];

    [Fact]
    public void ShortWorkloadsSurviveEveryCrash()
    {
        using var explorer = new CrashExplorer(blockSize: 1024) { SampleEvery = 200 };
        var random = new Random(7);
        ExploreAll(explorer, ShortWorkloads().Where(steps => steps.Length == 1 || random.Next(100) == 0));
        Assert.True(explorer.DistinctStates > 1000 && explorer.JudgedByE2fsck > 0, $"{explorer}");
    }

    [Theory]
    [InlineData(1024)]
    [InlineData(4096)]
    public void ALongRandomWorkloadSurvivesEveryCrash(int blockSize)
    {
        using var explorer = new CrashExplorer(blockSize) { Width = 2, SampleEvery = 100 };
        Assert.Null(explorer.Explore(RandomSteps(seed: blockSize, count: 400)));
        Assert.True(explorer.JudgedByE2fsck > 0, $"{explorer}");
    }

    [Fact]
    public void CrashesWhileTheLogWrapsAroundAreSurvived()
    {
        using var explorer = new CrashExplorer(blockSize: 1024) { Width = 1, SampleEvery = 100 };
        Step[] steps = [.. Enumerable.Range(0, 180).SelectMany(
            i => new Step[] { new(Verb.Write, "/b", Number: 1024, Offset: i * 1024), new(Verb.Fsync, "/b") })];
        Assert.Null(explorer.Explore([.. s_setUp, .. steps], unexploredSteps: 260));
        Assert.Equal(1, explorer.Checkpoints);
    }

    [Theory]
    [InlineData(Sabotage.FlushBeforeCommitBlock)]
    [InlineData(Sabotage.FlushAfterCommitBlock)]
    [InlineData(Sabotage.FlushBeforeLogIsEmptied)]
    [InlineData(Sabotage.RevokeRecords)]
    public void TheExplorerCatchesARemovedSafeguard(Sabotage sabotage)
    {
        Step[] steps =
            [.. s_setUp, new(Verb.RemoveDirectory, "/d"), new(Verb.Sync), new(Verb.Write, "/empty", Number: 1000)];
        using (var honest = new CrashExplorer(blockSize: 1024))
            Assert.Null(honest.Explore(steps, s_setUp.Length));
        using var sabotaged = new CrashExplorer(blockSize: 1024) { Sabotage = sabotage };
        string? violation = sabotaged.Explore(steps, s_setUp.Length);
        output.WriteLine($"{violation}");
        Assert.NotNull(violation);
    }

    [Fact]
    public void AFileThatIsLinkedAfterItWasWrittenAppearsWholeOrNotAtAll()
    {
        using var explorer = new CrashExplorer(blockSize: 1024) { SampleEvery = 10 };

        // Syncing another file commits the name, and has no reason of its own to write this one's pages.
        ExploreAll(explorer, [[new(Verb.Publish, "/p", Number: 20_000), new(Verb.Chmod, "/b"), new(Verb.Fsync, "/b")]]);
        Assert.True(explorer.JudgedByE2fsck > 0, $"{explorer}");
    }

    [Fact]
    public void ADeleteThatSpansTransactionsIsFinishedAfterACrash()
    {
        // With 256 blocks to a group, the file's bitmaps alone are more than one transaction holds.
        using Image image = Image.Make("-b 1024 -g 256 -N 64 -J size=1 -O ^resize_inode", 80 * Image.MiB);
        long freeBefore;
        using (Tree tree = image.Mount())
        {
            freeBefore = tree.Ffs.Groups.FreeBlocks;
            tree.Write("/big", new byte[72 * Image.MiB]).Expect();
        }

        var start = new SimulatedDisk(image.Bytes);
        SimulatedDisk disk = start.Copy();
        using (Tree tree = Tree.Mount(disk))
            tree.Unlink("/big").Expect();
        int[] commits =
        [
            .. disk.Events.Index().Where(item => item.Item?.LogType == LogBlockType.Commit).Select(item => item.Index),
        ];
        Assert.True(commits.Length >= 2);

        SimulatedDisk crashed = start.Copy(disk.Events.Take(commits[0] + 1).OfType<UnitWrite>());
        using (Tree tree = Tree.Mount(crashed))
            Assert.Equal(
                (KernelError.NoSuchEntry, freeBefore), (tree.TryOpen("/big").Error, tree.Ffs.Groups.FreeBlocks));
        image.Bytes = crashed.ToArray();
        image.AssertClean();
    }

    /// <summary>The full run, which takes minutes.</summary>
    [Fact(Explicit = true)]
    public void EveryShortWorkloadAndManyLongOnesSurviveEveryCrash()
    {
        using (var explorer = new CrashExplorer(blockSize: 1024) { SampleEvery = 100 })
        {
            ExploreAll(explorer, ShortWorkloads());
            for (int seed = 0; seed < 20; seed++)
                Assert.Null(explorer.Explore(RandomSteps(seed, count: 300)));
            output.WriteLine($"1 KiB blocks: {explorer}");
            Assert.True(explorer.DistinctStates >= 100_000, $"{explorer}");
        }

        using var larger = new CrashExplorer(blockSize: 4096) { Width = 16, SampleEvery = 200 };
        ExploreAll(larger, ShortWorkloads().Where(steps => steps.Length <= 2));
        for (int seed = 100; seed < 110; seed++)
            Assert.Null(larger.Explore(RandomSteps(seed, count: 300)));
        output.WriteLine($"4 KiB blocks: {larger}");
    }

    private static void ExploreAll(CrashExplorer explorer, IEnumerable<Step[]> workloads)
    {
        foreach (Step[] steps in workloads)
        {
            if (explorer.Explore([.. s_setUp, .. steps], s_setUp.Length) is { } violation)
                Assert.Fail(violation);
        }
    }

    private static IEnumerable<Step[]> ShortWorkloads()
    {
        IEnumerable<Step[]> Extend(IEnumerable<Step[]> shorter) =>
            shorter.SelectMany(steps => s_smallSet.Select(next => (Step[])[.. steps, next]));
        return [.. Extend([[]]), .. Extend(Extend([[]])), .. Extend(Extend(Extend([[]])))];
    }

    private static Step[] RandomSteps(int seed, int count)
    {
        var random = new Random(seed);
        return [.. s_setUp, .. Enumerable.Range(0, count).Select(_ => Step.Random(random))];
    }
}
