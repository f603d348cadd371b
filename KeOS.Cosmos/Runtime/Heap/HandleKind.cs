namespace KeOS.Cosmos.Runtime;

/// <summary>The first four are <c>GCHandleType</c>'s.</summary>
internal enum HandleKind
{
    Weak,
    WeakUntilFinalized,
    Strong,
    Pinned,

    /// <summary>Keeps its second object alive for as long as its target is.</summary>
    Dependent,

    /// <summary>Watches an object that has a finalizer.</summary>
    Finalizable,

    /// <summary>Its target is dead, and is about to be queued for its finalizer.</summary>
    Condemned,

    Free,
}
