namespace KeOS.Cosmos.Tasks;

/// <summary>What a CPU is doing, which says how to get its attention.</summary>
internal static class Idleness
{
    public const int Busy = 0;

    /// <summary>Watching its activity word: a store is enough.</summary>
    public const int Polling = 1;

    /// <summary>It takes an interrupt.</summary>
    public const int Halted = 2;
}
