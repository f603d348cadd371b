namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>The address at which the code of a source line begins.</summary>
internal sealed record SourceRow(ulong Address, string File, int Line, string Path = "");
