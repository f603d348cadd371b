namespace KeOS.Cosmos.Network;

// The segments that it sends.
internal sealed partial class TcpConnection
{
    /// <summary>Two of Ethernet's segments. This much is acknowledged without delay, whatever the interface.</summary>
    private const int AckEvery = 2 * 1400;

    private bool _isPending;
    private bool _mustAcknowledge;
    private long _lastAcknowledgedToPeer;
    private long _lastSmallEnd;
    private int _resentCount;

    /// <summary>
    /// Whether the program tends to answer at once, so that an acknowledgement can ride on its answer.
    /// </summary>
    private bool _isInteractive;

    /// <summary>Called by <see cref="Tcp"/> after <see cref="SendSoon"/>.</summary>
    public void SendPending()
    {
        _isPending = false;
        if (State != TcpState.Closed && !IsOpening)
            SendData();
        if (State != TcpState.Closed && _mustAcknowledge)
            SendAck();
    }

    private void SendSoon()
    {
        if (!_isPending)
            Stack.Tcp.SendLater(this);
        _isPending = true;
    }

    private void AcknowledgeSoon()
    {
        _mustAcknowledge = true;
        SendSoon();
    }

    // RFC 9293, 3.8.6.3. Nobody on the loopback interface waits for an acknowledgement before sending a little more.
    private void AcknowledgeInTime()
    {
        if (_expected - _lastAcknowledgedToPeer >= AckEvery || !(_isInteractive || _path.Interface.IsLoopback))
            AcknowledgeSoon();
        else if (_acknowledgeAt == Time.Never)
            _acknowledgeAt = WakeBy(Now + AckDelay);
    }

    /// <summary>Sends what is lost and then what is new, as far as the two windows allow.</summary>
    /// <param name="insists">Whether to send a segment however small it is.</param>
    private void SendData(bool insists = false)
    {
        if (_acknowledged == _next && Now - _sentAt > _roundTrip.Timeout)
            _congestion.Start();
        while (ResendLost(_congestion.Room(_acknowledged, _next)))
            continue;

        while (_next <= _written)
        {
            int length = (int)Math.Clamp(Math.Min(_written, _windowEnd) - _next, 0, LargestData());
            bool isAll = _next + length == _written;
            bool hasFin = isAll && HasFinishedSending;
            if (!hasFin && (length == 0 || !(insists || IsWorthSending(length, isAll))))
                break;
            if (length > _congestion.Room(_acknowledged, _next) || !TrySend(_next, length, hasFin))
                break;

            if (_acknowledged == _next)
                (_waitingSince, _resendAt) = (Now, WakeBy(Now + _roundTrip.Timeout));
            _next += length + (hasFin ? 1 : 0);
            _roundTrip.OnFirstSent(_next, Now);
            _lastSmallEnd = length < Mss ? _next : _lastSmallEnd;
            (_probeAt, _probeDelay, _sentAt, insists) = (Time.Never, 0, Now, false);
        }

        if (_next < _written)
            ScheduleProbe();
    }

    /// <summary>Keeps from sending many small segments (RFC 9293, 3.7.4 and 3.8.6.2.1).</summary>
    private bool IsWorthSending(int length, bool isAll)
    {
        if (length == LargestData())
            return true;
        if (!isAll)
            return 2 * length >= _largestWindow;
        return IsFull
            || (!Settings.Tcp.IsCorked && !_isMoreComing
                && (Settings.Tcp.HasNoDelay || _path.Interface.IsLoopback || _lastSmallEnd <= _acknowledged));
    }

    /// <summary>Sends one lost segment again, if there is one and it fits.</summary>
    private bool ResendLost(long room)
    {
        (long start, long end) = _congestion.NextLost(_acknowledged);
        int length = (int)Math.Min(Math.Min(end, _written) - start, LargestData());
        bool hasFin = end > _written && start + length == _written;
        if (start >= end || length > room || (start > _acknowledged && start >= _windowEnd)
            || !TrySend(start, length, hasFin))
            return false;
        _congestion.OnResent(start + length + (hasFin ? 1 : 0));
        _roundTrip.OnResent();
        _resentCount++;
        return true;
    }

    private int LargestData() =>
        _usesSack && _outOfOrder is { IsEmpty: false } ? Mss - (4 + (TcpSegment.MostSacks * TcpSegment.SackSize)) : Mss;

    private void SendSyn()
    {
        bool answers = State == TcpState.SynReceived;
        if (_next == 0)
        {
            _roundTrip.OnFirstSent(end: 1, Now);
            (_next, _waitingSince, _resendAt) = (1, Now, WakeBy(Now + _roundTrip.Timeout));
        }
        else
        {
            _roundTrip.OnResent();
        }

        _lastAcknowledgedToPeer = _expected;
        Transmit(new TcpSegment
        {
            Flags = answers ? TcpFlags.Syn | TcpFlags.Ack : TcpFlags.Syn,
            Sequence = _firstSequence,
            Acknowledgement = answers ? PeerSequence(_expected) : 0,
            Window = (ushort)Math.Min(Settings.Socket.ReceiveBuffer, ushort.MaxValue),
            Mss = (ushort)OwnMss,
            Scale = _usesScale ? OwnScale : null,
            PermitsSack = _usesSack,
        });
    }

    private void SendAck() => TrySend(_next, length: 0, hasFin: false);

    /// <summary>A segment from before the window, which a live peer must answer.</summary>
    private void SendProbe() => TrySend(_acknowledged - 1, length: 0, hasFin: false);

    private void SendReset()
    {
        Stack.Count(Counter.TcpResetsSent);
        Transmit(new TcpSegment
        {
            Flags = TcpFlags.Reset | TcpFlags.Ack,
            Sequence = Sequence(_next),
            Acknowledgement = PeerSequence(_expected),
        });
    }

    private bool TrySend(long position, int length, bool hasFin)
    {
        Span<byte> sacks = stackalloc byte[TcpSegment.MostSacks * TcpSegment.SackSize];
        int scale = _usesScale ? OwnScale : 0;
        var header = new TcpSegment
        {
            Flags = TcpFlags.Ack | (hasFin ? TcpFlags.Fin : 0)
                | (length > 0 && position + length == _written ? TcpFlags.Push : 0),
            Sequence = Sequence(position),
            Acknowledgement = PeerSequence(_expected),
            Window = (ushort)(WidenWindow() >> scale),
            Sacks = _usesSack && _outOfOrder is { IsEmpty: false } ? sacks[..ListSacks(sacks)] : default,
        };
        if (!Transmit(header, (int)(position - _acknowledged), length))
        {
            _retryAt = WakeBy(Now + Time.Millisecond);
            return false;
        }

        _ownWindowEnd = Math.Max(_ownWindowEnd, _expected + ((long)header.Window << scale));
        (_mustAcknowledge, _acknowledgeAt, _lastAcknowledgedToPeer) = (false, Time.Never, _expected);
        return true;
    }

    /// <summary>The window to offer. Its end moves only by a useful amount (RFC 9293, 3.8.6.2.2).</summary>
    private long WidenWindow()
    {
        if (_isRefusing)
            return 0;
        int buffer = Settings.Socket.ReceiveBuffer;
        long offered = Math.Max(_ownWindowEnd - _expected, 0);
        long free = Math.Min(buffer - _incoming.Count, (long)ushort.MaxValue << (_usesScale ? OwnScale : 0));
        return free - offered >= Math.Min(buffer / 2, AckEvery / 2) ? free : offered;
    }

    /// <summary>The range that grew last comes first (RFC 2018, section 4). Returns the length of the list.</summary>
    private int ListSacks(Span<byte> sacks)
    {
        ReadOnlySpan<(long Start, long End)> ranges = _outOfOrder!.Ranges;
        int newest = ranges.Length - 1;
        while (newest > 0 && ranges[newest].Start > _lastOutOfOrder)
            newest--;

        int count = Math.Min(ranges.Length, TcpSegment.MostSacks);
        for (int index = 0; index < count; index++)
        {
            (long start, long end) = ranges[(newest - index + ranges.Length) % ranges.Length];
            sacks.Put32(index * TcpSegment.SackSize, PeerSequence(start));
            sacks.Put32((index * TcpSegment.SackSize) + sizeof(uint), PeerSequence(end));
        }

        return count * TcpSegment.SackSize;
    }

    /// <summary>Without a route the segment is as good as lost on the way, and the timers deal with that.</summary>
    private bool Transmit(in TcpSegment header, int offset = 0, int length = 0)
    {
        if (_routesVersion != Stack.Routes.Version)
        {
            NetworkInterface? through = Flow.Remote.Address.IsLinkLocal ? _path.Interface : Settings.Ip.Interface;
            if (Stack.Routes.Find(Flow.Remote.Address, Flow.Local.Address, through)
                .Fails(out IpPath path, out _softError))
                return true;
            (_path, _routesVersion) = (Settings.Ip.ApplyTo(path), Stack.Routes.Version);
            _congestion.Mss = Math.Min(Mss, OwnMss);
        }

        return header.Size + length > _path.LargestPayload
            || Stack.Tcp.TrySend(_path, Flow, header, _outgoing, offset, length);
    }
}
