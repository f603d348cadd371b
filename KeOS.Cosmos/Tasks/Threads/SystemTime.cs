namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Estimates how much of some CPU time was spent in the kernel, from the ticks that found it there. Reading a clock
/// at each entry and exit would be exact, and would cost more than a short call does.
/// </summary>
internal struct SystemTime
{
    private long _sampled;
    private long _lastTotal;
    private long _lastShare;

    public void CountTick() => Volatile.Write(ref _sampled, _sampled + Ticks.Period);

    /// <summary>Neither the share nor the rest ever shrinks. Readers need a lock among themselves.</summary>
    public long ShareOf(long total)
    {
        long added = Math.Max(total - _lastTotal, 0);
        _lastTotal += added;
        return _lastShare = Math.Min(Volatile.Read(ref _sampled), _lastShare + added);
    }
}
