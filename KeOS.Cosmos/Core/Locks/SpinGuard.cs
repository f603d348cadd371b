namespace KeOS.Cosmos.Core;

/// <summary>Access to the data of a <see cref="SpinLock{T}"/>, until disposed.</summary>
public readonly ref struct SpinGuard<T>
{
    private readonly RawSpinGuard _guard;
    private readonly ref T _value;

    internal SpinGuard(RawSpinGuard guard, ref T value)
    {
        _guard = guard;
        _value = ref value;
    }

    /// <summary>The data.</summary>
    public ref T Value
    {
        get
        {
            _guard.Lock.AssertOwned();
            return ref _value;
        }
    }

    /// <summary>Releases the lock.</summary>
    public void Dispose() => _guard.Dispose();
}
