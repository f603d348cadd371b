namespace KeOS.Cosmos.Ffs;

/// <summary>A fixed set of blocks, kept as sorted runs.</summary>
internal sealed class BlockSet
{
    private readonly List<BlockRun> _runs = [];

    public BlockSet(List<BlockRun> runs)
    {
        runs.Sort((left, right) => left.Start.Value.CompareTo(right.Start.Value));
        foreach (BlockRun run in runs)
        {
            if (run.Length == 0)
                continue;
            long end = _runs.Count > 0 ? _runs[^1].End : -1;
            Count += run.Length;
            HasOverlaps |= run.Start.Value < end;
            if (run.Start.Value == end && (long)_runs[^1].Length + run.Length <= int.MaxValue)
                _runs[^1] = _runs[^1] with { Length = _runs[^1].Length + run.Length };
            else
                _runs.Add(run);
        }
    }

    /// <summary>Whether a block was given twice. Then the set is not to be used.</summary>
    public bool HasOverlaps { get; }

    public long Count { get; }

    public bool Overlaps(BlockRun run) =>
        FirstReaching(run) is int index && index < _runs.Count && _runs[index].Start.Value < run.End;

    /// <summary>The parts of the set that lie within a run.</summary>
    public List<BlockRun> Within(BlockRun run)
    {
        List<BlockRun> parts = [];
        for (int index = FirstReaching(run); index < _runs.Count && _runs[index].Start.Value < run.End; index++)
        {
            uint start = Math.Max(_runs[index].Start.Value, run.Start.Value);
            parts.Add(new BlockRun(new LogicalBlockAddress(start), (int)(Math.Min(_runs[index].End, run.End) - start)));
        }

        return parts;
    }

    /// <summary>The index of the first of our runs that ends after another's start.</summary>
    private int FirstReaching(BlockRun run)
    {
        int low = 0;
        for (int high = _runs.Count; low < high;)
        {
            int middle = (low + high) / 2;
            if (_runs[middle].End <= run.Start.Value)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }
}
