namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Sends a signal when a clock reaches a time, once or repeatedly: an itimer, a POSIX timer or the CPU limit. While
/// its signal waits it does not run; the periods that it missed are counted when the signal is taken, so even the
/// shortest period costs the kernel no more than the program keeps up with. Guarded by <see cref="Process.Lock"/>.
/// </summary>
internal sealed class IntervalTimer
{
    private readonly Process _process;
    private readonly UserThread? _thread;
    private readonly SignalInfo _info;
    private readonly KernelTimer _alarm;
    private long _expiry;
    private long _interval;
    private bool _isSignalPending;

    /// <summary>With <see cref="Signal.None"/> in <paramref name="info"/> it only keeps time.</summary>
    public IntervalTimer(Process process, UserThread? thread, TimeSource clock, in SignalInfo info)
    {
        (_process, _thread, Source, _info) = (process, thread, clock, info);

        // The alarm goes off in an interrupt handler, which cannot take the lock.
        _alarm = new KernelTimer(new WorkItem(Check).Schedule);
    }

    public TimeSource Source { get; }

    /// <summary>Its signal, while that waits in a queue.</summary>
    public QueuedSignal? Queued { get; set; }

    /// <summary>How many periods were missed before the last signal was taken.</summary>
    public int Overruns { get; private set; }

    /// <summary>The time left, which is zero only if the timer is off, and the period.</summary>
    public (long Remaining, long Interval) Read()
    {
        if (_expiry == 0)
            return (0, _interval);
        long now = Source.NowLocked;
        if (now < _expiry)
            return (_expiry - now, _interval);
        if (_interval != 0)
            return (_interval - ((now - _expiry) % _interval), _interval);
        return (_info.Signal == Signal.None ? 0 : 1, 0);
    }

    /// <summary>Zero turns it off.</summary>
    public void SetAfter(long delay, long interval) =>
        Set(delay == 0 ? 0 : TimeSource.Add(Source.NowLocked, delay), interval);

    /// <summary>Sets the time on its clock at which it first expires. Zero turns it off.</summary>
    public void Set(long expiry, long interval)
    {
        // A POSIX timer takes its signal back; one from an itimer stays, and no longer refers to the timer.
        if (_isSignalPending)
        {
            ref PendingSignals pending = ref _thread is null ? ref _process.Pending : ref _thread.Signals.Pending;
            pending.Discard(this);
            if (_info.Code != SignalCode.Timer)
                SignalSending.SendLocked(_process, _thread, _info, sender: null);
        }

        (_expiry, _interval, _isSignalPending, Overruns) = (expiry, expiry == 0 ? 0 : interval, false, 0);
        _alarm.Cancel();
        FireOrArm();
    }

    /// <summary>Its signal was delivered or discarded, so the next period can begin.</summary>
    public void OnSignalTaken(ref SignalInfo info)
    {
        _isSignalPending = false;
        if (_interval == 0)
            return;

        long now = Source.NowLocked;
        long missed = Math.Max(now - _expiry, 0) / _interval;
        _expiry = TimeSource.Add(_expiry + (missed * _interval), _interval);
        Overruns = (int)Math.Min(missed, int.MaxValue);
        if (info.Code == SignalCode.Timer)
            info.Overruns = Overruns;

        // An ignored signal is taken at once, so the shortest periods need a floor.
        const long ShortestWait = 100_000;
        _alarm.Arm(Source.EarliestAfter(Math.Max(_expiry - now, ShortestWait)));
    }

    private void Check()
    {
        using RawMutexGuard guard = Process.Lock.Lock();
        FireOrArm();
    }

    private void FireOrArm()
    {
        if (_expiry == 0 || _isSignalPending || _info.Signal == Signal.None || _thread is { IsLeaving: true })
            return;

        long remaining = _expiry - Source.NowLocked;
        if (remaining > 0)
        {
            _alarm.Arm(Source.EarliestAfter(remaining));
            return;
        }

        if (_interval == 0)
            _expiry = 0;
        _isSignalPending = true;
        SignalSending.SendLocked(_process, _thread, _info, sender: null, this);
    }
}
