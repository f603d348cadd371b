namespace KeOS.Cosmos.Shell;

/// <summary>Gives descriptor 0, 1 or 2 a file, or with the operator <c>&gt;&amp;</c> another descriptor's.</summary>
internal sealed record Redirection(int Descriptor, string Operator, string Target);
