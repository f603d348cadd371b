namespace KeOS.Cosmos.Core;

/// <summary>
/// One count of a counted object, dropped by <see cref="Dispose"/>. Assigning it moves the count; only
/// <see cref="Clone"/> adds one. Checked builds catch a second release and use after release, through any copy.
/// </summary>
public readonly struct ARef<T> : IDisposable where T : RefCounted
{
    private readonly T? _target;
    private readonly ReleaseCheck _check;

    internal ARef(T target)
    {
        _target = target;
        _check = ReleaseCheck.Begin();
    }

    /// <summary>Whether this is the default value, which holds nothing.</summary>
    public bool IsEmpty => _target is null;

    /// <summary>The object, borrowed for as long as this count is held.</summary>
    public T Value
    {
        get
        {
            _check.AssertLive();
            return _target!;
        }
    }

    /// <summary>Takes another count.</summary>
    public ARef<T> Clone() => ARef.Share(Value);

    /// <summary>Hands the count to the caller, who gives it to <see cref="ARef.FromRaw"/> in the end.</summary>
    public T IntoRaw()
    {
        _check.End();
        return _target!;
    }

    /// <summary>Drops the count. Does nothing for the default value.</summary>
    public void Dispose()
    {
        if (_target is not null)
            IntoRaw().Release();
    }
}

/// <summary>Makes <see cref="ARef{T}"/> values.</summary>
public static class ARef
{
    /// <summary>
    /// Adopts a count: the one that a new object starts with, or one from <see cref="ARef{T}.IntoRaw"/>.
    /// </summary>
    public static ARef<T> FromRaw<T>(T target) where T : RefCounted => new(target);

    /// <summary>
    /// Takes a count of an object in a cache that holds none. Empty if it is already being destroyed.
    /// </summary>
    public static ARef<T> TryShare<T>(T? target) where T : RefCounted =>
        target is not null && target.TryRetain() ? new ARef<T>(target) : default;

    /// <summary>Takes a new count of a borrowed object.</summary>
    public static ARef<T> Share<T>(T target) where T : RefCounted
    {
        target.Retain();
        return new ARef<T>(target);
    }
}
