namespace KeOS.Cosmos.Core;

/// <summary>
/// A timeout for a waiter that looks at a device many times a second. When a host sleeps, its virtual devices stand
/// still while the clock may run on, so a long gap between two looks counts only as a short one.
/// </summary>
internal struct Patience(TimeSpan timeout, long now)
{
    private const long LongestGap = Clock.NanosecondsPerSecond / 4;

    private long _left = timeout.Ticks * TimeSpan.NanosecondsPerTick;
    private long _lastLook = now;

    public bool HasRunOut(long now)
    {
        _left -= Math.Min(now - _lastLook, LongestGap);
        _lastLook = now;
        return _left <= 0;
    }
}
