namespace KeOS.Cosmos.Core;

/// <summary>
/// The sole owner of an object for a scope: <c>using var page = Owned.FromRaw(...)</c> releases it on every way out,
/// unless <see cref="IntoRaw"/> has handed it on. It cannot be cloned; checked builds catch a copy's second release.
/// </summary>
public ref struct Owned<T> where T : IOwnable
{
    private readonly T _target;
    private readonly ReleaseCheck _check;
    private bool _isOwner;

    internal Owned(T target)
    {
        _target = target;
        _check = ReleaseCheck.Begin();
        _isOwner = true;
    }

    /// <summary>The object, borrowed.</summary>
    public readonly T Value
    {
        get
        {
            if (!_isOwner)
                KernelBugException.Throw("An owner was used after it gave up its object.");
            _check.AssertLive();
            return _target;
        }
    }

    /// <summary>Hands the object to the caller without releasing it.</summary>
    public T IntoRaw()
    {
        T target = Value;
        _isOwner = false;
        _check.End();
        return target;
    }

    /// <summary>Releases the object, unless it was handed on.</summary>
    public void Dispose()
    {
        if (_isOwner)
            IntoRaw().Release();
    }
}

/// <summary>Makes <see cref="Owned{T}"/> values.</summary>
public static class Owned
{
    /// <summary>Becomes the owner of an object that has no other.</summary>
    public static Owned<T> FromRaw<T>(T target) where T : IOwnable => new(target);
}
