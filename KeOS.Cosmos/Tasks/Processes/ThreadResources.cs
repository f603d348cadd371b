using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// One count of each thing that a thread may share with others. Only the thread itself changes them, so it uses them
/// without a lock or a further count; anybody else takes a count, and may be too late.
/// </summary>
internal struct ThreadResources
{
    public FileStruct Files;
    public PathContext Paths;

    /// <summary>Where its children get their ids: its own namespace, until it unshares.</summary>
    public PidNamespace ChildNamespace;

    public static ARef<T> Share<T>(T? target) where T : RefCounted =>
        target is not null && target.TryRetain() ? ARef.FromRaw(target) : default;

    public void Release()
    {
        ThreadResources held = this;
        this = default;
        held.Files?.Release();
        held.Paths?.Release();
        held.ChildNamespace?.Release();
    }
}
