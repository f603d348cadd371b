namespace KeOS.Cosmos.Memory;

/// <summary>A count that keeps an address space with all its pages. Assigning it moves the count.</summary>
public readonly struct MmWithUser : IDisposable
{
    private readonly MmStruct? _target;
    private readonly ReleaseCheck _check;

    internal MmWithUser(MmStruct target)
    {
        _target = target;
        _check = ReleaseCheck.Begin();
    }

    /// <summary>Whether this is the default value, which holds nothing.</summary>
    public bool IsEmpty => _target is null;

    /// <summary>The address space, borrowed for as long as this count is held.</summary>
    public MmStruct Value
    {
        get
        {
            _check.AssertLive();
            return _target!;
        }
    }

    /// <summary>Takes another count.</summary>
    public MmWithUser Clone() => Value.Share();

    /// <summary>
    /// Turns this count into one that can be dropped where sleeping is forbidden. This call may allocate.
    /// </summary>
    public MmWithUserAsync IntoAsync()
    {
        Value.PrepareAsyncRelease();
        _check.End();
        return new MmWithUserAsync(_target!);
    }

    /// <summary>
    /// Drops the count. The last one frees every page, and may sleep. Does nothing for the default value.
    /// </summary>
    public void Dispose()
    {
        _check.End();
        _target?.ReleaseUser(onWorker: false);
    }
}
