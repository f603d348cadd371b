using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Data for many readers or one writer, reached only through guards. Waiters sleep and are served in order of arrival,
/// so neither side starves; for that reason a thread must not take the lock twice, even to read.
/// </summary>
public sealed class RwLock<T>(T value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
{
    private T _value = value;

    internal RawRwLock Raw { get; } = new(file, line);

    /// <summary>Waits until no writer holds the lock or is ahead in the queue.</summary>
    public RwLockReadGuard<T> Read([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Raw.Enter(exclusive: false, Deadline.Never, new SourceSite(file, line));
        return new RwLockReadGuard<T>(Raw, ref _value);
    }

    /// <summary>Waits until the caller is the only holder.</summary>
    public RwLockWriteGuard<T> Write([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Raw.Enter(exclusive: true, Deadline.Never, new SourceSite(file, line));
        return new RwLockWriteGuard<T>(Raw, ref _value);
    }

    /// <summary>Like <see cref="Read"/>, but fails with WouldBlock at once, or with TimedOut after a timeout.</summary>
    public Result TryRead(
        out RwLockReadGuard<T> guard,
        TimeSpan timeout = default,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
    {
        Result outcome = TryEnter(exclusive: false, timeout, new SourceSite(file, line));
        guard = outcome.IsOk ? new RwLockReadGuard<T>(Raw, ref _value) : default;
        return outcome;
    }

    /// <summary>
    /// Like <see cref="Write"/>, but fails with WouldBlock at once, or with TimedOut after a timeout.
    /// </summary>
    public Result TryWrite(
        out RwLockWriteGuard<T> guard,
        TimeSpan timeout = default,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
    {
        Result outcome = TryEnter(exclusive: true, timeout, new SourceSite(file, line));
        guard = outcome.IsOk ? new RwLockWriteGuard<T>(Raw, ref _value) : default;
        return outcome;
    }

    /// <summary>Gives up the data, for the sole owner of a lock that nobody holds.</summary>
    public T IntoInner() => Raw.IsFree ? _value : throw new KernelBugException($"IntoInner on {Raw}, which is held.");

    private Result TryEnter(bool exclusive, TimeSpan timeout, SourceSite site)
    {
        if (timeout > TimeSpan.Zero)
            return Raw.Enter(exclusive, Deadline.After(timeout), site);
        return Raw.TryEnter(exclusive, site) ? Result.Ok : KernelError.WouldBlock;
    }
}
