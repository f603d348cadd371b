namespace KeOS.Cosmos.Ffs;

/// <summary>Consecutive blocks of a file system, or a hole of that length in a file.</summary>
internal readonly record struct BlockRun(LogicalBlockAddress Start, int Length)
{
    public bool IsHole => Start.Value == 0;

    public long End => (long)Start.Value + Length;
}
