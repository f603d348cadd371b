namespace KeOS.Cosmos.Files;

/// <summary>The three arguments of <c>socket(2)</c>, with Linux's numbers.</summary>
public readonly record struct SocketKind(int Family, SocketStyle Style, int Protocol);
