namespace KeOS.Cosmos.Tool.Testing;

/// <summary>One test's result. It passed if there is no <paramref name="Failure"/>.</summary>
internal sealed record TestOutcome(string Name, TimeSpan Time, string? Failure)
{
    /// <summary>What the test wrote for its reader, such as how much it covered.</summary>
    public string Output { get; init; } = "";
}
