namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Keeps a real-time thread that never sleeps from locking everyone out. When ordinary threads have waited for 95 of a
/// CPU's ticks, they get the next 5. Priorities above the culprit's are not held back, so interrupts are still served.
/// </summary>
internal struct RealTimeThrottle
{
    private const int RealTimeTicks = 95;
    private const int OrdinaryTicks = 5;

    private int _ticksTaken;
    private int _ticksOwed;
    private int _culpritPriority;

    public readonly bool HoldsBack(KernelThread thread) =>
        _ticksOwed > 0 && thread.Settings.RealTimePriority <= _culpritPriority;

    /// <summary>A real-time thread has run for a tick while ordinary ones waited.</summary>
    public void CountTaken(KernelThread running)
    {
        if (_ticksOwed > 0)
            _culpritPriority = Math.Max(_culpritPriority, running.Settings.RealTimePriority);
        else if (++_ticksTaken == RealTimeTicks)
            (_ticksTaken, _ticksOwed, _culpritPriority) = (0, OrdinaryTicks, running.Settings.RealTimePriority);
    }

    /// <summary>An ordinary thread has run for a tick while real-time ones waited.</summary>
    public void CountRepaid() => _ticksOwed = Math.Max(_ticksOwed - 1, 0);

    /// <summary>No real-time thread wants the CPU, so the next one starts afresh.</summary>
    public void Forgive() => _ticksTaken = _ticksOwed = 0;
}
