namespace KeOS.Cosmos.Network;

/// <summary>Measures how long an acknowledgement takes, and so how long to wait for one (RFC 6298).</summary>
internal struct RoundTrip()
{
    public const long LongestTimeout = 120 * Time.Second;

    /// <summary>
    /// The RFC suggests a second. This is Linux's, and longer than any peer delays an acknowledgement.
    /// </summary>
    public const long ShortestTimeout = 200 * Time.Millisecond;

    private const long None = long.MaxValue;

    // One segment at a time is timed.
    private long _timedEnd = None;
    private long _sentAt;

    public long Smoothed { get; private set; }

    public long Variation { get; private set; }

    public long Timeout { get; private set; } = Time.Second;

    public void OnFirstSent(long end, long now)
    {
        if (_timedEnd == None)
            (_timedEnd, _sentAt) = (end, now);
    }

    /// <summary>Karn's rule: the next acknowledgement could be for either copy.</summary>
    public void OnResent() => _timedEnd = None;

    public void OnTimeout() => Timeout = Math.Min(2 * Timeout, LongestTimeout);

    public void OnAcknowledged(long position, long now)
    {
        if (position >= _timedEnd)
        {
            long sample = Math.Max(now - _sentAt, 1);
            _timedEnd = None;
            Variation = Smoothed == 0 ? sample / 2 : ((3 * Variation) + Math.Abs(Smoothed - sample)) / 4;
            Smoothed = Smoothed == 0 ? sample : ((7 * Smoothed) + sample) / 8;
        }

        // Progress ends the backing off, as soon as there is a measurement to go back to.
        if (Smoothed != 0)
            Timeout = Math.Min(Smoothed + Math.Max(4 * Variation, ShortestTimeout), LongestTimeout);
    }
}
