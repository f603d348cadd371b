namespace KeOS.Cosmos.Shell;

/// <summary>What Tab found: text to insert at the cursor, and the names that could be meant.</summary>
internal sealed record Completion(string Insertion, string[] Choices, bool IsQuoted = false);
