namespace KeOS.Cosmos.Network;

/// <summary>
/// One TCP connection (RFC 9293). It may come before its socket, and outlive it.
/// <list type="bullet">
/// <item>It counts positions in each direction with 64 bits: the SYN is 0, the data starts at 1, and the FIN follows
/// the data. Sequence numbers, which wrap around, are made only for the wire.</item>
/// <item>This file has its state and its life. The others have what its socket does with it, the segments that arrive,
/// those that it sends, and its timers.</item>
/// </list>
/// </summary>
internal sealed partial class TcpConnection : Timed
{
    /// <summary>Lets a window be as large as the largest buffer.</summary>
    private const byte OwnScale = 7;
    private const long TimeWaitLength = 60 * Time.Second;

    private readonly Congestion _congestion = new();
    private RoundTrip _roundTrip = new();
    private IpPath _path;
    private int _routesVersion;
    private bool _usesSack = true;
    private bool _usesScale = true;
    private bool _isOrphan;
    private LinkedListNode<TcpConnection>? _placeInTimeWait;

    // Sending. The queue holds the data from _acknowledged to _written, and what lies below _next has been sent.
    private readonly ByteQueue _outgoing = new();
    private readonly uint _firstSequence;
    private long _acknowledged;
    private long _next;
    private long _written = 1;
    private long _windowEnd;
    private long _largestWindow;
    private int _peerScale;

    // Receiving. The queue ends at _expected, and keeps what came out of order past its end.
    private readonly ByteQueue _incoming = new();
    private uint _peerFirstSequence;
    private long _expected;
    private long _ownWindowEnd;
    private RangeSet? _outOfOrder;

    public TcpConnection(NetworkStack stack, Flow flow, IpPath path, TcpSettings settings, uint firstSequence)
        : base(stack)
    {
        (Flow, Settings, _firstSequence) = (flow, settings, firstSequence);
        (_path, _routesVersion, _heardAt) = (settings.Ip.ApplyTo(path), stack.Routes.Version, Now);
        stack.Tcp.Add(this);
    }

    public Flow Flow { get; }

    public TcpSettings Settings { get; }

    public TcpState State { get; private set; }

    /// <summary>The socket, while a program has one for it.</summary>
    public TcpSocket? Socket { get; set; }

    /// <summary>Where it came from, until the handshake is over.</summary>
    public TcpListener? Listener { get; set; }

    /// <summary>Why it ended, if not in good order.</summary>
    public KernelError Failure { get; private set; }

    public bool IsOpening => State is TcpState.SynSent or TcpState.SynReceived;

    public bool HasOpened => _acknowledged > 0;

    /// <summary>Whether a FIN follows the data that is queued.</summary>
    public bool HasFinishedSending { get; private set; }

    public bool HasPeerFinished { get; private set; }

    private int OwnMss
    {
        get
        {
            int ofPath = _path.LargestPayload - TcpSegment.HeaderSize;
            return Settings.Tcp.LargestSegment == 0 ? ofPath : Math.Min(ofPath, Settings.Tcp.LargestSegment);
        }
    }

    public void Open()
    {
        State = TcpState.SynSent;
        SendSyn();
    }

    /// <summary>Begins with the SYN of a peer.</summary>
    public void Answer(in TcpSegment syn)
    {
        State = TcpState.SynReceived;
        TakeSyn(syn);
        SendSyn();
    }

    /// <summary>Begins as if it had answered a SYN.</summary>
    public void ResumeAfterCookie(in TcpSegment syn)
    {
        (State, _next) = (TcpState.SynReceived, 1);
        TakeSyn(syn);
    }

    /// <summary>Ends it at once, and tells the peer.</summary>
    public void Abort(KernelError why)
    {
        if (State is not (TcpState.Closed or TcpState.SynSent or TcpState.TimeWait))
            SendReset();
        End(why);
        _incoming.Clear();
    }

    /// <summary>A new connection may take the place of one in TIME-WAIT, if its numbers start higher.</summary>
    public bool MakesWayFor(in TcpSegment segment)
    {
        if (State != TcpState.TimeWait || segment.Flags != TcpFlags.Syn || PeerPosition(segment.Sequence) < _expected)
            return false;
        End(KernelError.None);
        return true;
    }

    private uint Sequence(long position) => _firstSequence + (uint)position;

    private uint PeerSequence(long position) => _peerFirstSequence + (uint)position;

    /// <summary>The position of a sequence number of ours, which is the nearest of all that have that number.</summary>
    private long Position(uint sequence) => _acknowledged + (int)(sequence - Sequence(_acknowledged));

    private long PeerPosition(uint sequence) => _expected + (int)(sequence - PeerSequence(_expected));

    private void TakeSyn(in TcpSegment syn)
    {
        (_peerFirstSequence, _expected) = (syn.Sequence, 1);
        _ownWindowEnd = _expected + Math.Min(Settings.Socket.ReceiveBuffer, ushort.MaxValue);
        (_usesSack, _usesScale, _peerScale) = (syn.PermitsSack, syn.Scale is not null, syn.Scale ?? 0);
        _congestion.Mss = Math.Min(Math.Max((int?)syn.Mss ?? Tcp.AssumedMss, Tcp.SmallestMss), OwnMss);
        _congestion.Start();
    }

    private void Establish()
    {
        State = TcpState.Established;
        Listener?.OnEstablished(this);
        Listener = null;
        ScheduleKeepAlive();
        WakeBoth();
    }

    /// <summary>Works out the state from which of the two FINs have been sent, acknowledged and received.</summary>
    private void AdvanceClosing()
    {
        bool isFinAcknowledged = _acknowledged > _written;
        TcpState before = State;
        State = (before, HasFinishedSending, isFinAcknowledged, HasPeerFinished) switch
        {
            (_, false, _, false) => TcpState.Established,
            (_, false, _, true) => TcpState.CloseWait,
            (_, true, false, false) => TcpState.FinWait1,
            (_, true, true, false) => TcpState.FinWait2,
            (TcpState.CloseWait or TcpState.LastAck, true, _, true) => TcpState.LastAck,
            (_, true, false, true) => TcpState.Closing,
            (_, true, true, true) => TcpState.TimeWait,
        };
        if (State == TcpState.LastAck && isFinAcknowledged)
            End(KernelError.None);
        else if (State == TcpState.TimeWait && before != State)
            BeginTimeWait();
        else if (State == TcpState.FinWait2 && _isOrphan && _endsAt == Time.Never)
            _endsAt = WakeBy(Now + TimeWaitLength);
    }

    private void BeginTimeWait()
    {
        StopBeingOrphan();
        _endsAt = WakeBy(Now + TimeWaitLength);
        _placeInTimeWait = Stack.Tcp.InTimeWait.AddLast(this);
        if (Stack.Tcp.InTimeWait.Count > Tcp.MostInTimeWait)
            Stack.Tcp.InTimeWait.First!.Value.End(KernelError.None);
    }

    /// <summary>What has arrived in order stays, for the socket to read.</summary>
    private void End(KernelError why)
    {
        if (State == TcpState.Closed)
            return;
        (State, Failure) = (TcpState.Closed, why);
        Stack.Tcp.Remove(this);
        CancelAlarm();
        StopBeingOrphan();
        Listener?.Forget(this);
        if (_placeInTimeWait is not null)
            Stack.Tcp.InTimeWait.Remove(_placeInTimeWait);
        _outgoing.Clear();
        if (why != KernelError.None)
            Socket?.ReportError(why);
        WakeBoth();
    }

    private void StopBeingOrphan()
    {
        Stack.Tcp.OrphanCount -= _isOrphan ? 1 : 0;
        _isOrphan = false;
    }

    private void WakeBoth()
    {
        if (Socket is null)
            return;
        Stack.Wake(Socket.InputChanged);
        Stack.Wake(Socket.OutputChanged);
    }
}
