namespace KeOS.Cosmos.Core;

/// <summary>Sole access to the data of an <see cref="RwLock{T}"/>, until disposed.</summary>
public readonly ref struct RwLockWriteGuard<T>
{
    private readonly RawRwLock _lock;
    private readonly ref T _value;

    internal RwLockWriteGuard(RawRwLock held, ref T value)
    {
        _lock = held;
        _value = ref value;
    }

    /// <summary>The data.</summary>
    public ref T Value
    {
        get
        {
            _lock.AssertOwned();
            return ref _value;
        }
    }

    /// <summary>Releases the lock.</summary>
    public void Dispose() => _lock.ReleaseWrite();
}
