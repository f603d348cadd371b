namespace KeOS.Cosmos.Network;

// What it does when nothing arrives.
internal sealed partial class TcpConnection
{
    private const long AckDelay = 40 * Time.Millisecond;

    // How often it tries again before it gives up. The last comes to about a quarter of an hour.
    private const int MostAnswers = 5;
    private const int MostOrphanTries = 8;
    private const int MostTries = 15;

    // What is due, and when.
    private long _resendAt = Time.Never;
    private long _acknowledgeAt = Time.Never;
    private long _probeAt = Time.Never;
    private long _retryAt = Time.Never;
    private long _endsAt = Time.Never;

    // When things last happened.
    private long _heardAt;
    private long _sentAt;
    private long _dataArrivedAt = long.MinValue / 2;
    private long _waitingSince;

    private int _timeoutCount;
    private int _probeCount;
    private long _probeDelay;

    /// <summary>A hint from the network, which is given in place of TimedOut if it comes to that.</summary>
    private KernelError _softError;

    private long KeepAliveAt =>
        Settings.Socket.KeepsAlive && _acknowledged == _next && _next >= _written && State != TcpState.TimeWait
            ? _heardAt + (Settings.Tcp.KeepIdleSeconds * Time.Second)
                + (_probeCount * Settings.Tcp.KeepIntervalSeconds * Time.Second)
            : Time.Never;

    public override void OnAlarm()
    {
        if (IsDue(ref _retryAt))
            SendSoon();
        if (IsDue(ref _acknowledgeAt))
        {
            _isInteractive = false;
            AcknowledgeSoon();
        }

        if (IsDue(ref _endsAt))
            End(KernelError.None);
        else if (IsDue(ref _resendAt))
            OnTimeout();
        else if (IsDue(ref _probeAt))
            ProbeWindow();
        else if (KeepAliveAt <= Now)
            ProbeIdlePeer();

        if (State == TcpState.Closed)
            return;
        WakeBy(Math.Min(Math.Min(_resendAt, _acknowledgeAt), Math.Min(_probeAt, Math.Min(_retryAt, _endsAt))));
        ScheduleKeepAlive();
    }

    private bool IsDue(ref long time)
    {
        bool isDue = time <= Now;
        time = isDue ? Time.Never : time;
        return isDue;
    }

    // While data is in flight the alarm is set for its timeout, and this is looked at again when that goes.
    private void ScheduleKeepAlive() => WakeBy(KeepAliveAt);

    /// <summary>Data is held back. Unless an acknowledgement is on its way, only a timer can end that.</summary>
    private void ScheduleProbe()
    {
        if (_probeAt == Time.Never)
            _probeAt = WakeBy(Now + Math.Max(_probeDelay, RoundTrip.ShortestTimeout));
    }

    // RFC 6298, section 5.
    private void OnTimeout()
    {
        int most = State == TcpState.SynSent ? Settings.Tcp.SynCount
            : IsOpening ? MostAnswers
            : _isOrphan ? MostOrphanTries
            : MostTries;
        long patience = Settings.Tcp.UserTimeoutMilliseconds * Time.Millisecond;
        if (patience > 0 ? Now - _waitingSince >= patience : _timeoutCount >= most)
        {
            GiveUp();
            return;
        }

        Stack.Count(Counter.TcpTimeouts);
        _roundTrip.OnTimeout();
        _resendAt = Math.Min(Now + _roundTrip.Timeout, patience > 0 ? _waitingSince + patience : Time.Never);
        _timeoutCount++;
        if (IsOpening)
        {
            SendSyn();
            return;
        }

        _congestion.OnTimeout(_acknowledged, _next, isFirst: _timeoutCount == 1);
        SendData();
    }

    // RFC 9293, 3.8.6.1. A peer that answers may keep its window shut for ever, but not on a socket that is closed.
    private void ProbeWindow()
    {
        if (_windowEnd > _next)
        {
            SendData(insists: true);
        }
        else if (_probeCount >= MostTries || (_isOrphan && _probeDelay == RoundTrip.LongestTimeout))
        {
            GiveUp();
        }
        else if (_acknowledged == _next && _next < _written)
        {
            Stack.Count(Counter.TcpWindowProbes);
            _probeCount++;
            _probeDelay = Math.Min(2 * Math.Max(_probeDelay, _roundTrip.Timeout), RoundTrip.LongestTimeout);
            SendProbe();
            ScheduleProbe();
        }
    }

    // RFC 9293, 3.8.4.
    private void ProbeIdlePeer()
    {
        if (_probeCount >= Settings.Tcp.KeepCount)
        {
            GiveUp();
            return;
        }

        // The option may have been set long after the peer was last heard.
        if (_probeCount++ == 0)
            _heardAt = Now - (Settings.Tcp.KeepIdleSeconds * Time.Second);
        SendProbe();
    }

    private void GiveUp() => Abort(_softError == KernelError.None ? KernelError.TimedOut : _softError);
}
