namespace KeOS.Cosmos.Network;

/// <summary>
/// A part of the stack that has something to do later. Its alarm only ever moves earlier, which is rare, so a deadline
/// that each packet puts off costs nothing. When the alarm goes, the part looks at what is due and sets it again.
/// </summary>
internal abstract class Timed(NetworkStack stack)
{
    /// <summary>Kept by <see cref="Alarms"/>.</summary>
    public long AlarmTime { get; set; } = Time.Never;

    /// <summary>Kept by <see cref="Alarms"/>.</summary>
    public int AlarmIndex { get; set; }

    protected NetworkStack Stack => stack;

    protected long Now => stack.Now;

    public abstract void OnAlarm();

    /// <summary>Has the alarm go no later than a time, and returns that time.</summary>
    protected long WakeBy(long time)
    {
        if (time < AlarmTime)
            stack.Alarms.Advance(this, time);
        return time;
    }

    protected void CancelAlarm() => stack.Alarms.Remove(this);
}
