namespace KeOS.Cosmos.Network;

/// <summary>All of a stack's TCP: finds the connection or the listener that a segment is for.</summary>
internal sealed class Tcp(NetworkStack stack)
{
    /// <summary>For a peer that names no size.</summary>
    public const int AssumedMss = 536;
    public const int SmallestMss = 88;

    /// <summary>Past this many, the oldest leaves TIME-WAIT early.</summary>
    public const int MostInTimeWait = 4096;

    /// <summary>Past this many, a socket that is closed resets its connection.</summary>
    public const int MostOrphans = 16384;

    private readonly Dictionary<Flow, TcpConnection> _connections = [];
    private readonly List<TcpConnection> _pending = [];
    private readonly Secret _secret = Secret.Make();

    // Segments tend to come in runs. On the loopback interface, both ends take turns.
    private TcpConnection? _lastFound;
    private TcpConnection? _foundBefore;

    public PortTable<TcpSocket> Ports { get; } = new();

    public SynCookies Cookies { get; } = new();

    public IReadOnlyCollection<TcpConnection> Connections => _connections.Values;

    public LinkedList<TcpConnection> InTimeWait { get; } = [];

    /// <summary>
    /// How many connections are finishing after their sockets were closed, but for those in TIME-WAIT.
    /// </summary>
    public int OrphanCount { get; set; }

    public int HalfOpenCount { get; set; }

    public int UnacceptedCount { get; set; }

    public TcpConnection? Find(in Flow flow)
    {
        if (_lastFound?.Flow != flow)
        {
            (_lastFound, _foundBefore) =
                (_foundBefore?.Flow == flow ? _foundBefore : _connections.GetValueOrDefault(flow), _lastFound);
        }

        return _lastFound;
    }

    public void Add(TcpConnection connection) => _connections.Add(connection.Flow, connection);

    public void Remove(TcpConnection connection)
    {
        _connections.Remove(connection.Flow);
        _lastFound = _foundBefore = null;
    }

    /// <summary>
    /// A clock that ticks every 64 nanoseconds, from a start that only this machine knows (RFC 6528).
    /// </summary>
    public uint FirstSequence(in Flow flow) => (uint)(_secret.Hash(flow, salt: 0) + (ulong)(stack.Now >> 6));

    /// <summary>
    /// Has a connection send what it can once the segments that have arrived together are all taken in.
    /// </summary>
    public void SendLater(TcpConnection connection) => _pending.Add(connection);

    public void SendPending()
    {
        foreach (TcpConnection connection in _pending)
            connection.SendPending();
        _pending.Clear();
    }

    public void Receive(in IpPacket packet)
    {
        if (!packet.IsUnicast || packet.Source.IsAny || !TcpSegment.TryParse(packet.Payload, out TcpSegment segment))
        {
            stack.Count(Counter.MalformedPackets);
            return;
        }

        if (!packet.HasRightChecksum)
        {
            stack.Count(Counter.BadChecksums);
            return;
        }

        var flow = new Flow(
            new(packet.Destination, packet.Payload.Get16(2)), new(packet.Source, packet.Payload.Get16(0)));
        if (Find(flow) is { } connection && !connection.MakesWayFor(segment))
        {
            connection.Receive(segment);
        }
        else if (Ports.Find(packet, flow)?.Listener?.Receive(packet, flow, segment) != true)
        {
            stack.Count(Counter.NoSocket);
            if (stack.Routes.FindReturn(packet).TryGet(out IpPath path))
                Refuse(path, flow, segment);
        }
    }

    /// <summary>Answers a segment that belongs to no connection with a reset (RFC 9293, 3.10.7.1).</summary>
    public void Refuse(in IpPath path, in Flow flow, in TcpSegment segment)
    {
        if (segment.Has(TcpFlags.Reset))
            return;
        stack.Count(Counter.TcpResetsSent);
        uint end = segment.Sequence + (uint)segment.Length;
        TcpSegment reset = segment.Has(TcpFlags.Ack)
            ? new() { Flags = TcpFlags.Reset, Sequence = segment.Acknowledgement }
            : new() { Flags = TcpFlags.Reset | TcpFlags.Ack, Acknowledgement = end };
        TrySend(path, flow, reset);
    }

    /// <summary>Sends a header, and bytes from a queue. False while the interface has no room.</summary>
    public bool TrySend(
        in IpPath path, in Flow flow, in TcpSegment header, ByteQueue? data = null, int offset = 0, int length = 0)
    {
        int size = header.Size;
        Span<byte> bytes = stack.Ip.Begin(path, IpProtocol.Tcp, size + length);
        if (bytes.IsEmpty)
            return false;
        data?.Peek(offset, bytes[size..]);
        header.Write(bytes, flow, needsChecksum: !path.Interface.IsLoopback);
        path.Interface.EndPacket();
        return true;
    }
}
