namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>An <c>extern</c> method, by its assembly and metadata token, and the native function behind it.</summary>
internal sealed record NativeImport(string Symbol, string Assembly, int Token);
