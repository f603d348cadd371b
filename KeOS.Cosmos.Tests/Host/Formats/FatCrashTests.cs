using System.Text.RegularExpressions;
using KeOS.Cosmos.Fat;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Host.Storage;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Formats;

/// <summary>
/// Cuts the power under a random workload. All that came before the last flush is on the disk, and any of the sectors
/// that were written since. That may cost only the files being changed, and lost clusters.
/// </summary>
public sealed partial class FatCrashTests
{
    private const int Steps = 750;
    private const int StatesForEachFlush = 5;

    [Theory]
    [InlineData("-F 12 -s 1", 600, 1)]
    [InlineData("-F 16 -s 1", 2400, 2)]
    [InlineData("-F 32 -s 1", 34_000, 3)]
    public void APowerCutCostsOnlyWhatWasBeingChanged(string options, int kibibytes, int seed) =>
        Assert.Null(Explore(options, kibibytes, seed, flushesHonoured: 1));

    [Fact]
    public void ADiskThatSkipsFlushesBreaksThePromise() =>
        Assert.NotNull(Explore("-F 12 -s 1", 600, 1, flushesHonoured: 3));

    private static string? Explore(string options, int kibibytes, int seed, int flushesHonoured)
    {
        using Image image = Foreign.MakeFat(options, kibibytes);
        byte[] blank = image.Bytes;
        var random = new Random(seed);
        var disk = new SectorDisk(blank);
        List<Moment> history = Record(disk, random);

        int[] flushes = [0, .. disk.Flushes.Where((_, index) => index % flushesHonoured == 0), disk.Writes.Count];
        int states = 0;

        // The tools need the whole image in a file, so they judge fewer states of a large one.
        int judgedShare = 40 + (kibibytes / 100);
        foreach ((int safe, int issued) in flushes.Zip(flushes[1..]))
        {
            for (int count = Math.Min(StatesForEachFlush, issued - safe); count > 0; count--, states++)
            {
                int end = random.Next(2) == 0 ? issued : random.Next(safe, issued) + 1;
                double share = random.NextDouble();
                var cut = new SectorDisk(
                    blank, disk.Writes[..end].Where((_, at) => at < safe || random.NextDouble() < share));
                List<Moment> window =
                    history[history.FindLastIndex(moment => moment.IsSynced && moment.Writes <= safe)..];
                window = window[..(window.FindIndex(moment => moment.Writes >= end) + 1)];
                string? loss = FindLoss(cut, window) ?? (states % judgedShare == 0 ? Judge(image, cut, window) : null);
                if (loss is not null)
                    return $"{loss}, after {string.Join("; ", window.Select(moment => moment.Step))}";
            }
        }

        Assert.True(states > 200);
        return null;
    }

    private static List<Moment> Record(SectorDisk disk, Random random)
    {
        var model = new Model();
        List<Moment> history = [new(null, [], 0, IsSynced: true)];
        using (Tree tree = Foreign.MountFat(disk))
        {
            List<ARef<Vnode>> held = [];
            for (int count = 0; count < Steps; count++)
            {
                Step step = Foreign.FatStep(random, shrink: 20);
                model.Run(tree, step, held);
                Snapshot now = model.Snapshot();

                // Every fsync commits all. What follows its last flush only frees clusters.
                bool isSynced = step.Verb is Verb.Sync or Verb.Fsync or Verb.Fdatasync && now.ContainsKey(step.Path);
                history.Add(
                    new Moment(step, now, isSynced ? disk.Flushes.LastOrDefault() : disk.Writes.Count, isSynced));
            }

            held.ForEach(node => node.Dispose());
        }

        return [.. history, history[^1] with { Writes = disk.Writes.Count }];
    }

    private static Dictionary<string, byte[]?> Untouched(List<Moment> window) => window[0].Tree.Contents()
        .Where(pair => window.All(moment => moment.Tree.TryGetValue(pair.Key, out SnapshotEntry? then)
            && then.Identity == window[0].Tree[pair.Key].Identity
            && (pair.Value is null || then.Contents == pair.Value)))
        .ToDictionary();

    private static bool MovesADirectory(List<Moment> window) => window.Any(moment =>
        moment.Step?.Verb == Verb.Rename
            && moment.Tree.GetValueOrDefault(moment.Step.Other)?.Type == NodeType.Directory);

    private static string? FindLoss(SectorDisk cut, List<Moment> window)
    {
        Tree tree = Foreign.MountFat(cut);
        try
        {
            Dictionary<string, Result<byte[]>> found = tree.Explore();
            foreach ((string path, byte[]? contents) in Untouched(window))
            {
                if (!found.TryGetValue(path, out Result<byte[]> read) || !read.IsOk
                    || !read.Value.AsSpan().SequenceEqual(contents))
                    return $"{path} was not being changed, and is harmed";
            }

            HashSet<long> used = [];
            foreach ((string path, Result<byte[]> read) in found)
            {
                if (!read.IsOk && !MovesADirectory(window))
                    return $"{path} cannot be read";
                if (read.IsOk && read.Value.Contains(Image.Stale))
                    return $"{path} shows what was on the disk before";
                if (read.IsOk && path != "" && !tree.Get(path, node => ClustersOf((FatNode)node)).All(used.Add))
                    return $"{path} shares a cluster";
            }

            return null;
        }
        finally
        {
            tree.FileSystem.Close().Expect();
        }
    }

    private static long[] ClustersOf(FatNode node) => node.Size == 0
        ? []
        : [.. Enumerable.Range(0, node.Chain.Count)
            .Select(index => node.Chain.SectorAt((long)index * node.Fat.Boot.ClusterSize, out _))];

    private static string? Judge(Image image, SectorDisk cut, List<Moment> window)
    {
        image.Bytes = cut.ToArray();
        if (!MovesADirectory(window) && Harm().Match(image.Complaints()) is { Success: true } harm)
            return $"fsck.vfat says: {harm.Value}";
        image.Shell("fsck.vfat -a disk.img || [ $? = 1 ]");
        Dictionary<string, byte[]?> repaired = image.ReadWithMtools();
        return Untouched(window)
            .Where(pair => !repaired.TryGetValue(pair.Key, out byte[]? now) || !now.AsSpan().SequenceEqual(pair.Value))
            .Select(pair => $"{pair.Key} did not survive fsck.vfat")
            .FirstOrDefault();
    }

    [GeneratedRegex(@"share clusters|free cluster \(|out of range|Circular|chain length is \d|Invalid '\.")]
    private static partial Regex Harm();

    /// <summary>The model after a step, and how many writes the disk had been given.</summary>
    private sealed record Moment(Step? Step, Snapshot Tree, int Writes, bool IsSynced);
}
