namespace KeOS.Cosmos.Tasks;

/// <summary>What is remembered of the program that a process runs, for those who look at it from outside.</summary>
internal sealed record ProgramInfo(Abi Abi, byte[] Path, byte[] Arguments)
{
    public static ProgramInfo None { get; } = new(Abi.Linux, [], []);

    /// <summary>Whether it has registered for <c>membarrier</c>.</summary>
    public bool UsesBarriers { get; init; }
}
