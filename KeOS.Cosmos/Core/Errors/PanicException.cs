namespace KeOS.Cosmos.Core;

/// <summary>What a panic becomes on a thread that traps panics, as a test's thread does.</summary>
internal sealed class PanicException(string message) : Exception(message);
