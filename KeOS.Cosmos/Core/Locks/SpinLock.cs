using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Data that interrupt handlers share. Its holder has interrupts masked, and may not allocate or sleep.
/// </summary>
public sealed class SpinLock<T>(T value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
{
    private readonly RawSpinLock _lock = new(file, line);
    private T _value = value;

    /// <summary>Masks interrupts and spins until the lock is free.</summary>
    public SpinGuard<T> Lock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        new(_lock.Lock(file, line), ref _value);
}
