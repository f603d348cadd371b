namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>The bytes of one symbol hold the address of another.</summary>
/// <param name="Section">The section that holds those bytes.</param>
/// <param name="Offset">Where the address stands in the section.</param>
/// <param name="Distance">How far that is from the start of <paramref name="From"/>.</param>
/// <param name="From">The symbol that refers.</param>
/// <param name="To">The symbol that is referred to.</param>
internal sealed record SymbolReference(string Section, ulong Offset, ulong Distance, string From, string To);
