namespace KeOS.Cosmos.Core;

/// <summary>Shared access to the data of an <see cref="RwLock{T}"/>, until disposed.</summary>
public readonly ref struct RwLockReadGuard<T>
{
    private readonly RawRwLock _lock;
    private readonly ref T _value;

    internal RwLockReadGuard(RawRwLock held, ref T value)
    {
        _lock = held;
        _value = ref value;
    }

    /// <summary>The data.</summary>
    public ref readonly T Value
    {
        get
        {
            _lock.AssertHeld();
            return ref _value;
        }
    }

    /// <summary>Releases the lock.</summary>
    public void Dispose() => _lock.ReleaseRead();
}
