namespace KeOS.Cosmos.Tasks;

/// <summary>What the <see cref="FairScheduler"/> remembers of a thread.</summary>
internal struct FairShare
{
    /// <summary>The nanoseconds that it has run, scaled by its weight.</summary>
    public long VirtualTime;

    /// <summary>The CPU's scheduler against whose floor that time counts.</summary>
    public FairScheduler? Home;
}
