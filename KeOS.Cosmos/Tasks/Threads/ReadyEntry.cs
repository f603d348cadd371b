namespace KeOS.Cosmos.Tasks;

/// <summary>How a thread was counted into <see cref="ReadyThreads"/>. Its settings may change while it waits.</summary>
internal struct ReadyEntry
{
    public const int Nowhere = -1;

    public int Cpu;
    public int Weight;
    public bool IsRealTime;
}
