namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>A method, or a label in assembly language, as the linker names it.</summary>
internal sealed record CodeSymbol(string Name, ulong Address, ulong Length);
