namespace KeOS.Cosmos.Runtime;

/// <summary>As the compiler numbers them.</summary>
internal enum ClauseKind
{
    TypedCatch,
    Finally,
    FilteredCatch,
}
