namespace KeOS.Cosmos.Network;

/// <summary>
/// Decides how much a sender may have in the network, and what it must send again. The window is Reno's (RFC 5681).
/// What is lost follows from selective acknowledgements (RFC 6675), or without them from duplicates (RFC 6582).
/// </summary>
internal sealed class Congestion
{
    private const int FirstWindowSegments = 10;
    private const int DuplicatesForLoss = 3;

    private RangeSet? _arrived;
    private int _duplicateCount;
    private long _growthCredit;

    // What has not arrived below the first is taken for lost. Below the second, it has been sent again.
    private long _lostBelow;
    private long _resentBelow;

    // A recovery ends when all that was sent before it has been acknowledged.
    private long _recoveryEnd;
    private bool _isFastRecovery;

    /// <summary>The size of a full segment.</summary>
    public int Mss { get; set; } = Tcp.AssumedMss;

    public long Window { get; private set; }

    public long Threshold { get; private set; } = int.MaxValue;

    /// <summary>Starts slowly: at first, and after a pause in which the network may have changed.</summary>
    public void Start() => Window = Math.Min(Window == 0 ? long.MaxValue : Window, FirstWindowSegments * Mss);

    /// <summary>How many more bytes may be put in the network.</summary>
    public long Room(long acknowledged, long next)
    {
        long inNetwork = Missing(Math.Max(acknowledged, _lostBelow), next) + Missing(acknowledged, _resentBelow);
        return Window - Math.Max(inNetwork - (_arrived is null ? (long)_duplicateCount * Mss : 0), 0);
    }

    /// <summary>The first range that is lost and has not been sent again. It may be empty.</summary>
    public (long Start, long End) NextLost(long acknowledged)
    {
        long from = Math.Max(acknowledged, _resentBelow);
        (long start, long end) = _arrived?.GapFrom(from) ?? (from, long.MaxValue);
        return (start, Math.Min(end, _lostBelow));
    }

    public void OnResent(long end) => _resentBelow = end;

    public void OnArrived(long start, long end) => (_arrived ??= new()).TryAdd(start, end);

    public void OnDuplicate() => _duplicateCount++;

    public void OnProgress(long before, long acknowledged, long next)
    {
        long count = acknowledged - before;
        _arrived?.RemoveBelow(acknowledged);
        _isFastRecovery &= acknowledged < _recoveryEnd;
        _duplicateCount = _isFastRecovery ? (int)Math.Max(_duplicateCount + 1 - (count / Mss), 0) : 0;

        // A window that was not used has proved nothing.
        if (_isFastRecovery || 2 * (next - before) < Window)
            return;
        if (Window < Threshold)
            Window = Math.Min(Window + count, Threshold);
        else if ((_growthCredit += count) >= Window)
            (_growthCredit, Window) = (0, Window + Mss);
    }

    /// <summary>
    /// Comes after each acknowledgement. True when a recovery begins, with a segment that must go at once.
    /// </summary>
    public bool FindLosses(long acknowledged, long next)
    {
        long highest = _arrived is { IsEmpty: false } ? _arrived.Ranges[^1].End : acknowledged;
        bool begins = acknowledged >= _recoveryEnd
            && acknowledged < next
            && (_duplicateCount >= DuplicatesForLoss
                || highest - acknowledged - Missing(acknowledged, highest) > (DuplicatesForLoss - 1) * Mss);
        if (begins)
        {
            Halve(acknowledged, next);
            (Window, _isFastRecovery) = (Threshold, true);
        }

        if (_isFastRecovery)
            _lostBelow = Math.Max(_lostBelow, highest > acknowledged ? highest : Math.Min(acknowledged + Mss, next));
        return begins;
    }

    public void OnTimeout(long acknowledged, long next, bool isFirst)
    {
        if (isFirst)
            Halve(acknowledged, next);
        Window = Mss;
        LoseAll(acknowledged, next);
    }

    /// <summary>Has everything sent again. The peer may have dropped what it once said had arrived.</summary>
    public void LoseAll(long acknowledged, long next)
    {
        _arrived?.Clear();
        (_resentBelow, _lostBelow, _recoveryEnd) = (acknowledged, next, next);
        (_duplicateCount, _isFastRecovery) = (0, false);
    }

    private void Halve(long acknowledged, long next)
    {
        Threshold = Math.Max(Math.Min(next - acknowledged, Window) / 2, 2 * Mss);
        (_recoveryEnd, _resentBelow, _growthCredit) = (next, acknowledged, 0);
    }

    private long Missing(long start, long end) => _arrived?.CountMissing(start, end) ?? Math.Max(end - start, 0);
}
