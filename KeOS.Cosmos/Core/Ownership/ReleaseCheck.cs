namespace KeOS.Cosmos.Core;

/// <summary>
/// C# copies structs freely, so a flag inside a handle cannot tell that a copy was released. In checked builds the
/// copies share one flag on the heap. Handles made where allocation is forbidden go without.
/// </summary>
internal readonly struct ReleaseCheck
{
#if CHECKED
    private readonly Flag? _flag;

    private ReleaseCheck(Flag flag) => _flag = flag;

    public static ReleaseCheck Begin() => ThreadBase.Current.MaskDepth == 0 ? new(new Flag()) : default;

    public void AssertLive()
    {
        if (_flag is { IsReleased: true })
            KernelBugException.Throw("A handle was used after its release.");
    }

    public void End()
    {
        if (_flag is not null && Interlocked.Exchange(ref _flag.IsReleased, true))
            KernelBugException.Throw("A handle was released twice.");
    }

    private sealed class Flag
    {
        public bool IsReleased;
    }
#else
    public static ReleaseCheck Begin() => default;

    public void AssertLive()
    {
    }

    public void End()
    {
    }
#endif
}
