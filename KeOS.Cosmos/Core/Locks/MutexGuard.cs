namespace KeOS.Cosmos.Core;

/// <summary>Access to the data of a <see cref="Mutex{T}"/>, until disposed.</summary>
public readonly ref struct MutexGuard<T>
{
    private readonly ref T _value;

    internal MutexGuard(RawMutexGuard guard, ref T value)
    {
        Raw = guard;
        _value = ref value;
    }

    /// <summary>The data.</summary>
    public ref T Value
    {
        get
        {
            Raw.Lock.AssertOwned();
            return ref _value;
        }
    }

    internal RawMutexGuard Raw { get; }

    /// <summary>Releases the lock.</summary>
    public void Dispose() => Raw.Dispose();
}
