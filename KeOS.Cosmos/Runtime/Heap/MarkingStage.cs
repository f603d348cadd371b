namespace KeOS.Cosmos.Runtime;

/// <summary>The stages of <see cref="Marking"/>, in order.</summary>
internal enum MarkingStage
{
    StrongHandles,
    Stacks,
    WeakHandles,

    /// <summary>All the dead objects that have finalizers are found before any is revived.</summary>
    Condemning,
    Reviving,

    /// <summary>The handles that outlast finalization lose their dead targets.</summary>
    RemainingHandles,
    Done,
}
