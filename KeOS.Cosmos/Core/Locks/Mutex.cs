using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>Data that one thread at a time may use. Waiters sleep.</summary>
public sealed class Mutex<T>(T value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
{
    private readonly RawMutex _lock = new(file, line);
    private T _value = value;

    /// <summary>Waits until the lock is free.</summary>
    public MutexGuard<T> Lock([CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        new(_lock.Lock(file, line), ref _value);

    /// <summary>Takes the lock if it is free, and fails with WouldBlock if not.</summary>
    public Result TryLock(out MutexGuard<T> guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        bool taken = _lock.TryLock(out RawMutexGuard raw, file, line);
        guard = taken ? new MutexGuard<T>(raw, ref _value) : default;
        return taken ? Result.Ok : KernelError.WouldBlock;
    }
}
