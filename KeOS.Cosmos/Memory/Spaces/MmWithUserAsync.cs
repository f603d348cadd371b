namespace KeOS.Cosmos.Memory;

/// <summary>
/// Like <see cref="MmWithUser"/>, but the last release leaves the teardown to the kernel's worker thread.
/// </summary>
public readonly struct MmWithUserAsync : IDisposable
{
    private readonly MmStruct? _target;
    private readonly ReleaseCheck _check;

    internal MmWithUserAsync(MmStruct target)
    {
        _target = target;
        _check = ReleaseCheck.Begin();
    }

    /// <summary>The address space, borrowed for as long as this count is held.</summary>
    public MmStruct Value
    {
        get
        {
            _check.AssertLive();
            return _target!;
        }
    }

    /// <summary>Drops the count. It neither sleeps nor allocates, so any context may call it.</summary>
    public void Dispose()
    {
        _check.End();
        _target?.ReleaseUser(onWorker: true);
    }
}
