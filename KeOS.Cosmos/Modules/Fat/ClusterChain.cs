using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// The clusters of one file or directory. New ones form a chain of their own in the table, to which nothing on the disk
/// leads, until they hold their data and are joined on.
/// </summary>
internal sealed class ClusterChain(FatFileSystem fat)
{
    private readonly List<ClusterRun> _runs = [];

    public int Count { get; private set; }

    /// <summary>How many of its clusters can be reached on the disk.</summary>
    public int JoinedCount { get; private set; }

    public long Bytes => (long)Count * fat.Boot.ClusterSize;

    /// <summary>The number of its first cluster, or 0 if it has none.</summary>
    public int First => Count == 0 ? 0 : _runs[0].First;

    /// <summary>Follows a chain to its end, or for at most so many clusters.</summary>
    public static Result<ClusterChain> Read(FatFileSystem fat, int first, int mostClusters)
    {
        var chain = new ClusterChain(fat);
        int remembered = 0;
        for (int cluster = first; chain.Count < mostClusters && cluster != AllocationTable.End;)
        {
            if (!fat.Boot.IsCluster(cluster) || cluster == remembered)
                return fat.Damaged($"the chain from cluster {first} is broken, or runs in a circle");
            chain.Append(cluster);

            // Brent's method: a circle comes back to a cluster that is remembered for ever longer.
            remembered = int.IsPow2(chain.Count) ? cluster : remembered;
            if (fat.Table.Get(cluster).Fails(out cluster, out KernelError error))
                return error;
            if (cluster == AllocationTable.Free)
                return fat.Damaged($"the chain from cluster {first} has a free cluster in it");
        }

        chain.JoinedCount = chain.Count;
        return chain;
    }

    /// <summary>The sector at an offset within the chain, and how many bytes follow on without a gap.</summary>
    public long SectorAt(long offset, out long length)
    {
        ClusterRun run = RunAt((int)(offset / fat.Boot.ClusterSize));
        long within = offset - ((long)run.Index * fat.Boot.ClusterSize);
        length = ((long)run.Count * fat.Boot.ClusterSize) - within;
        return fat.Boot.SectorOf(run.First) + (within / BlockDevice.SectorSize);
    }

    /// <summary>Makes it at least so long, or fails and leaves it as it was.</summary>
    public Result Grow(int count)
    {
        int before = Count;
        Result outcome = count > Count ? fat.MakeRoom(count - Count) : Result.Ok;
        while (outcome.IsOk && Count < count)
            outcome = AddOne();
        if (!outcome.IsOk)
            _ = Shrink(before);
        return outcome;
    }

    /// <summary>Joins the new clusters on. Their contents and their own entries must be safe on the disk.</summary>
    public Result Join()
    {
        int joined = JoinedCount;
        JoinedCount = Count;
        return joined == 0 || joined == Count ? Result.Ok : fat.Table.Set(At(joined - 1), At(joined));
    }

    /// <summary>
    /// Retires all but so many clusters. The disk must no longer give the file a size that needs them.
    /// </summary>
    public Result Shrink(int count)
    {
        if (count >= Count)
            return Result.Ok;
        for (ClusterRun last; Count > count;)
        {
            last = _runs[^1];
            int kept = Math.Max(0, count - last.Index);
            fat.Pool.Retire(new ClusterRun(0, last.First + kept, last.Count - kept));
            (last.Count, Count) = (kept, last.Index + kept);
            if (kept == 0)
                _runs.RemoveAt(_runs.Count - 1);
        }

        JoinedCount = Math.Min(JoinedCount, count);
        return count == 0 ? Result.Ok : fat.Disk.Note(fat.Table.Set(At(count - 1), AllocationTable.End));
    }

    private Result AddOne()
    {
        if (fat.Pool.Take().Fails(out int cluster, out KernelError error))
            return error;
        Append(cluster);
        return Count - 1 > JoinedCount ? fat.Table.Set(At(Count - 2), cluster) : Result.Ok;
    }

    private void Append(int cluster)
    {
        if (_runs is [.., var last] && last.First + last.Count == cluster)
            last.Count++;
        else
            _runs.Add(new ClusterRun(Count, cluster, 1));
        Count++;
    }

    private int At(int index)
    {
        ClusterRun run = RunAt(index);
        return run.First + (index - run.Index);
    }

    private ClusterRun RunAt(int index)
    {
        (int low, int high) = (0, _runs.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = _runs[middle].Index <= index ? (middle, high) : (low, middle - 1);
        }

        return _runs[low];
    }
}
