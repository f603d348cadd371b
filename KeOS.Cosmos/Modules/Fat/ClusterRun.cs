namespace KeOS.Cosmos.Fat;

/// <summary>Consecutive clusters of a chain.</summary>
/// <param name="index">How many of the chain's clusters come before them.</param>
/// <param name="first">The number of the first.</param>
/// <param name="count">How many there are.</param>
internal sealed class ClusterRun(int index, int first, int count)
{
    public int Index => index;

    public int First => first;

    public int Count { get; set; } = count;
}
