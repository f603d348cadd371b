using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A reader-writer lock that is not handed from thread to thread. A fair one goes to a sleeping waiter at each release,
/// so a few busy writers would pay for a switch with every change. Here the waiting is done at a mutex, which a running
/// thread may take again, and only its holder asks for the lock itself.
/// </summary>
internal sealed class TurnstileLock([CallerFilePath] string madeIn = "", [CallerLineNumber] int madeAt = 0)
{
    // The check of lock order tells locks apart by where they were made, so these take their owner's place.
    private readonly RawMutex _turnstile = new(madeIn, madeAt);
    private readonly RawRwLock _lock = new(madeIn, madeAt);

    public RawReadGuard Read([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        if (_lock.TryRead(out RawReadGuard guard, file, line))
            return guard;
        using RawMutexGuard turn = _turnstile.Lock(file, line);
        return _lock.Read(file, line);
    }

    public WriteGuard Write([CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        new(_turnstile.Lock(file, line), _lock.Write(file, line));

    public bool TryWrite(out WriteGuard guard, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        guard = default;
        if (!_turnstile.TryLock(out RawMutexGuard turn, file, line))
            return false;
        if (!_lock.TryWrite(out RawWriteGuard held, file, line))
        {
            turn.Dispose();
            return false;
        }

        guard = new WriteGuard(turn, held);
        return true;
    }

    public readonly ref struct WriteGuard(RawMutexGuard turn, RawWriteGuard held)
    {
        private readonly RawMutexGuard _turn = turn;
        private readonly RawWriteGuard _held = held;

        public void Dispose()
        {
            _held.Dispose();
            _turn.Dispose();
        }
    }
}
