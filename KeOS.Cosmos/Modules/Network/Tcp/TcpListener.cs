namespace KeOS.Cosmos.Network;

/// <summary>The connections of a listening socket that are still being opened, or wait to be accepted.</summary>
internal sealed class TcpListener(NetworkStack stack, TcpSocket socket)
{
    /// <summary>Past this many in the whole stack, requests are answered with cookies.</summary>
    public const int MostHalfOpen = 512;

    /// <summary>Past this many in the whole stack, each listener may have only one more.</summary>
    private const int MostUnaccepted = 8192;

    private readonly HashSet<TcpConnection> _halfOpen = [];
    private readonly Queue<TcpConnection> _ready = [];
    private long _takesCookiesUntil;

    public int Backlog { get; set; }

    public int ReadyCount => _ready.Count;

    /// <summary>False if the segment is for no connection, and must be refused.</summary>
    public bool Receive(in IpPacket packet, in Flow flow, in TcpSegment segment)
    {
        if (segment.Has(TcpFlags.Reset) || !stack.Routes.FindReturn(packet).TryGet(out IpPath path))
            return true;
        if (segment.Has(TcpFlags.Ack))
            return !segment.Has(TcpFlags.Syn) && TakeCookie(path, flow, segment);
        if (!segment.Has(TcpFlags.Syn) || !HasRoom())
            return true;

        if (stack.Tcp.HalfOpenCount < MostHalfOpen)
            Open(path, flow, stack.Tcp.FirstSequence(flow)).Answer(segment);
        else
            SendCookie(path, flow, segment);
        return true;
    }

    /// <summary>Counts a refusal. The peer will try again.</summary>
    public bool HasRoom()
    {
        bool hasRoom = _ready.Count <= (stack.Tcp.UnacceptedCount < MostUnaccepted ? Backlog : 0);
        if (!hasRoom)
            stack.Count(Counter.TcpBacklogFull);
        return hasRoom;
    }

    public void OnEstablished(TcpConnection connection)
    {
        Forget(connection);
        _ready.Enqueue(connection);
        stack.Tcp.UnacceptedCount++;
        stack.Wake(socket.InputChanged);
    }

    public void Forget(TcpConnection connection) => stack.Tcp.HalfOpenCount -= _halfOpen.Remove(connection) ? 1 : 0;

    public TcpConnection? Take()
    {
        stack.Tcp.UnacceptedCount -= _ready.TryDequeue(out TcpConnection? connection) ? 1 : 0;
        return connection;
    }

    public void Close()
    {
        foreach (TcpConnection connection in (TcpConnection[])[.. _halfOpen, .. _ready])
            connection.Abort(KernelError.ConnectionAborted);
        stack.Tcp.UnacceptedCount -= _ready.Count;
        _ready.Clear();
    }

    private TcpConnection Open(in IpPath path, in Flow flow, uint firstSequence)
    {
        var connection = new TcpConnection(stack, flow, path, socket.CopySettings(), firstSequence) { Listener = this };
        _halfOpen.Add(connection);
        stack.Tcp.HalfOpenCount++;
        return connection;
    }

    private void SendCookie(in IpPath path, in Flow flow, in TcpSegment request)
    {
        stack.Count(Counter.TcpCookiesSent);
        _takesCookiesUntil = stack.Now + (2 * SynCookies.Period);
        stack.Tcp.TrySend(path, flow, new TcpSegment
        {
            Flags = TcpFlags.Syn | TcpFlags.Ack,
            Sequence = stack.Tcp.Cookies.Make(flow, request.Sequence, request.Mss ?? Tcp.AssumedMss, stack.Now),
            Acknowledgement = request.Sequence + 1,
            Window = (ushort)Math.Min(socket.Options.ReceiveBuffer, ushort.MaxValue),
            Mss = (ushort)(path.LargestPayload - TcpSegment.HeaderSize),
        });
    }

    private bool TakeCookie(in IpPath path, in Flow flow, in TcpSegment segment)
    {
        if (stack.Now >= _takesCookiesUntil)
            return false;

        // This may be a later segment of a good connection whose first was lost, and a reset would end that.
        (uint cookie, uint peerSequence) = (segment.Acknowledgement - 1, segment.Sequence - 1);
        if (stack.Tcp.Cookies.Check(flow, peerSequence, cookie, stack.Now) is not { } mss || !HasRoom())
            return true;

        stack.Count(Counter.TcpCookiesAccepted);
        TcpConnection connection = Open(path, flow, cookie);
        connection.ResumeAfterCookie(new TcpSegment { Sequence = peerSequence, Mss = mss });
        connection.Receive(segment);
        return true;
    }
}
