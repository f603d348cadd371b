namespace KeOS.Cosmos.Memory;

/// <summary>A count that keeps only the structure of an address space: its pages go when its last user does.</summary>
public readonly struct Mm : IDisposable
{
    private readonly MmStruct? _target;
    private readonly ReleaseCheck _check;

    internal Mm(MmStruct target)
    {
        _target = target;
        _check = ReleaseCheck.Begin();
    }

    /// <summary>Whether this is the default value, which holds nothing.</summary>
    public bool IsEmpty => _target is null;

    /// <summary>Becomes a user too, unless the users are gone.</summary>
    public bool GetNotZero(out MmWithUser user)
    {
        _check.AssertLive();
        user = _target is not null && _target.TryAddUser() ? new MmWithUser(_target) : default;
        return !user.IsEmpty;
    }

    /// <summary>Whether this is a count of the given address space.</summary>
    public bool IsSameMm(MmStruct other)
    {
        _check.AssertLive();
        return _target == other;
    }

    /// <summary>Drops the count, without sleeping. Does nothing for the default value.</summary>
    public void Dispose()
    {
        _check.End();
        _target?.ReleaseGrab();
    }
}
