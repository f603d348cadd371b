namespace KeOS.Cosmos.Sdk.Host;

/// <summary>How a program or a shell command ended, and what it printed.</summary>
internal sealed record CommandResult(int Status, string Output);
