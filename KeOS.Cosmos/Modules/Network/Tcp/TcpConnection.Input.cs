namespace KeOS.Cosmos.Network;

// The segments that arrive: RFC 9293, section 3.10.7, with the defences of RFC 5961 against forged ones.
internal sealed partial class TcpConnection
{
    // The position of the segment that last set the peer's window, so that an older one does not undo it.
    private long _windowSetAt;
    private long _peerFinAt = long.MaxValue;
    private long _lastOutOfOrder;

    /// <summary>Whether the window is shown as shut, because all sockets together hold too much.</summary>
    private bool _isRefusing;

    public void Receive(in TcpSegment segment)
    {
        if (State == TcpState.SynSent)
        {
            ReceiveAnswer(segment);
            return;
        }

        long start = PeerPosition(segment.Sequence);
        if (segment.Has(TcpFlags.Syn) && State == TcpState.SynReceived && start == 0)
        {
            // The peer has asked again, or both sides are opening at once.
            if (!segment.Has(TcpFlags.Ack))
                SendSyn();
            else if (TakeAcknowledgement(segment, start: 1))
                AcknowledgeSoon();
        }
        else if (start > _ownWindowEnd + (HasPeerFinished ? 1 : 0) || start + Math.Max(segment.Length, 1) <= _expected)
        {
            ReceiveOutOfWindow(segment, start);
        }
        else if (segment.Has(TcpFlags.Reset) && start == _expected)
        {
            ReceiveReset();
        }
        else if (segment.Has(TcpFlags.Reset | TcpFlags.Syn))
        {
            // A real peer answers this with a reset that has the exact number.
            AcknowledgeSoon();
        }
        else if (segment.Has(TcpFlags.Ack) && TakeAcknowledgement(segment, start))
        {
            TakeText(segment, start);
        }
    }

    /// <summary>Takes an ICMP error about the segment with that sequence number (RFC 5927).</summary>
    public void ReceiveError(uint sequence, KernelError error, int mtu)
    {
        const int SmallestMtu4 = 552;

        if (Position(sequence) < _acknowledged || Position(sequence) >= _next)
            return;
        if (error != KernelError.MessageTooLong)
        {
            _softError = error;
            if (IsOpening)
                End(error);
            return;
        }

        mtu = Math.Max(mtu, Flow.Remote.Address.IsV4 ? SmallestMtu4 : NetworkInterface.SmallestMtu);
        int mss = mtu - _path.HeaderSize - TcpSegment.HeaderSize;
        if (mss >= Mss || IsOpening)
            return;
        _congestion.Mss = mss;
        _congestion.LoseAll(_acknowledged, _next);
        SendSoon();
    }

    private void ReceiveAnswer(in TcpSegment segment)
    {
        bool hasAck = segment.Has(TcpFlags.Ack);
        if (hasAck && segment.Acknowledgement != Sequence(1))
        {
            Stack.Tcp.Refuse(_path, Flow, segment);
        }
        else if (segment.Has(TcpFlags.Reset))
        {
            if (hasAck)
                End(KernelError.ConnectionRefused);
        }
        else if (segment.Has(TcpFlags.Syn) && !hasAck)
        {
            Answer(segment);
        }
        else if (segment.Has(TcpFlags.Syn))
        {
            TakeSyn(segment);
            TakeAcknowledgement(segment, start: 0);
            AcknowledgeSoon();
        }
    }

    private void ReceiveOutOfWindow(in TcpSegment segment, long start)
    {
        Stack.Count(Counter.TcpOutOfWindow);
        if (!segment.Has(TcpFlags.Reset))
            AcknowledgeSoon();

        // Some peers give a reset the number of the FIN that they have sent.
        else if (HasPeerFinished && start == _expected - 1)
            ReceiveReset();
    }

    // TIME-WAIT is there to outlast old segments, so one of them must not end it (RFC 1337).
    private void ReceiveReset()
    {
        if (State != TcpState.TimeWait)
        {
            End(IsOpening ? KernelError.ConnectionRefused
                : State == TcpState.CloseWait ? KernelError.BrokenPipe
                : KernelError.ConnectionReset);
        }
    }

    /// <summary>False if the rest of the segment must be dropped.</summary>
    private bool TakeAcknowledgement(in TcpSegment segment, long start)
    {
        long position = Position(segment.Acknowledgement);
        if (IsOpening && position != 1)
        {
            Stack.Tcp.Refuse(_path, Flow, segment);
            return false;
        }

        if (IsOpening && Listener?.HasRoom() == false)
            return false;
        if (position > _next || position < _acknowledged - _largestWindow)
        {
            AcknowledgeSoon();
            return false;
        }

        (_heardAt, _probeCount) = (Now, 0);
        if (position < _acknowledged)
            return true;

        long windowEnd = position + ((long)segment.Window << (segment.Has(TcpFlags.Syn) ? 0 : _peerScale));
        if (position > _acknowledged)
            TakeProgress(position);
        else if (position < _next && segment.Length == 0 && (windowEnd == _windowEnd || !segment.Sacks.IsEmpty))
            _congestion.OnDuplicate();
        if (start >= _windowSetAt || windowEnd > _windowEnd)
            TakeWindow(windowEnd, start);
        if (_acknowledged < _next)
            TakeSacks(segment.Sacks);
        if (_acknowledged < _written || (HasFinishedSending && _acknowledged == _written))
            SendSoon();
        return State != TcpState.Closed;
    }

    private void TakeProgress(long position)
    {
        _outgoing.Consume((int)(Math.Min(position, _written) - Math.Max(_acknowledged, 1)));
        _roundTrip.OnAcknowledged(position, Now);
        _congestion.OnProgress(_acknowledged, position, _next);
        (_acknowledged, _timeoutCount, _softError, _waitingSince) = (position, 0, KernelError.None, Now);
        _resendAt = position < _next ? WakeBy(Now + _roundTrip.Timeout) : Time.Never;

        if (IsOpening)
            Establish();
        else if (position > _written)
            AdvanceClosing();
        if (IsFull && 3L * _outgoing.Count <= 2L * Settings.Socket.SendBuffer && _outgoing.MayGrow)
        {
            IsFull = false;
            if (Socket is not null)
                Stack.Wake(Socket.OutputChanged);
        }
    }

    private void TakeWindow(long windowEnd, long start)
    {
        // A peer that has shut its window on what is in flight has dropped it, but is alive.
        if (_acknowledged < _next && _windowEnd <= _acknowledged && windowEnd > _acknowledged)
            _congestion.LoseAll(_acknowledged, _next);
        if (windowEnd == _acknowledged && !_isOrphan)
            _timeoutCount = Math.Min(_timeoutCount, 1);
        (_windowEnd, _windowSetAt) = (windowEnd, Math.Max(start, _windowSetAt));
        _largestWindow = Math.Max(_largestWindow, windowEnd - _acknowledged);
    }

    private void TakeSacks(ReadOnlySpan<byte> sacks)
    {
        for (; _usesSack && !sacks.IsEmpty; sacks = sacks[TcpSegment.SackSize..])
        {
            (long start, long end) = (Position(sacks.Get32(0)), Position(sacks.Get32(sizeof(uint))));
            if (_acknowledged < start && start < end && end <= _next)
                _congestion.OnArrived(start, end);
        }

        if (_windowEnd > _acknowledged && _congestion.FindLosses(_acknowledged, _next))
        {
            Stack.Count(Counter.TcpFastRetransmits);
            ResendLost(room: long.MaxValue);
        }
    }

    private void TakeText(in TcpSegment segment, long start)
    {
        long end = start + segment.Data.Length;
        if (segment.Length == 0 || HasPeerFinished)
            return;
        if (_isOrphan && end > _expected)
        {
            Abort(KernelError.None);
            return;
        }

        if (segment.Has(TcpFlags.Fin) && end <= _ownWindowEnd && _peerFinAt == long.MaxValue)
            _peerFinAt = end;
        (long from, long to) = (Math.Max(start, _expected), Math.Min(end, Math.Min(_ownWindowEnd, _peerFinAt)));
        ReadOnlySpan<byte> data = from < to ? segment.Data[(int)(from - start)..(int)(to - start)] : default;
        if (from > _expected)
            KeepOutOfOrder(from, data);
        else
            TakeInOrder(data, isWhole: data.Length == segment.Length);
    }

    private void TakeInOrder(ReadOnlySpan<byte> data, bool isWhole)
    {
        bool hadGap = _outOfOrder is { IsEmpty: false };
        if (!data.IsEmpty && !(_incoming.MayGrow && _incoming.TryWrite(_incoming.Count, data)))
        {
            Stack.Count(Counter.ReceiveQueueFull);
            _isRefusing = _incoming.Count > 0;
            AcknowledgeSoon();
            return;
        }

        long end = _outOfOrder?.GapFrom(_expected + data.Length).Start ?? _expected + data.Length;
        end = Math.Min(end, _peerFinAt);
        _incoming.Extend((int)(end - _expected));
        _outOfOrder?.RemoveBelow(end);
        (_expected, _dataArrivedAt, _isRefusing) = (end, Now, false);
        if (Socket is not null)
            Stack.Wake(Socket.InputChanged);
        if (end == _peerFinAt)
        {
            (HasPeerFinished, _expected, _outOfOrder) = (true, end + 1, null);
            AdvanceClosing();
        }

        if (isWhole && !hadGap && !HasPeerFinished)
            AcknowledgeInTime();
        else
            AcknowledgeSoon();
    }

    // Each of these is answered by itself, since the sender counts the answers.
    private void KeepOutOfOrder(long start, ReadOnlySpan<byte> data)
    {
        if (!data.IsEmpty)
        {
            bool isKept = ByteQueue.FrameCount < ByteQueue.FrameLimit
                && _incoming.TryWrite(_incoming.Count + (int)(start - _expected), data)
                && (_outOfOrder ??= new()).TryAdd(start, start + data.Length);
            _lastOutOfOrder = start;
            if (!isKept)
                Stack.Count(Counter.TcpOutOfOrderDropped);
        }

        SendAck();
    }
}
