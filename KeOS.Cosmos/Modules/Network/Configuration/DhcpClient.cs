namespace KeOS.Cosmos.Network;

/// <summary>
/// Gets an interface its IPv4 address, router and name servers (RFC 2131). It takes the first offer. From half-way
/// through the lease it asks for more time, by broadcast, which any server may answer.
/// </summary>
internal sealed class DhcpClient(NetworkStack stack, EthernetInterface link) : Timed(stack)
{
    public const ushort ClientPort = 68, ServerPort = 67;

    private const long FirstDelay = Time.Second / 2;
    private const long LongestDelay = 32 * Time.Second;
    private const uint ShortestLeaseSeconds = 10;
    private const int MostRequests = 4;

    private uint _transaction;
    private long _delay;
    private int _requestCount;
    private long _sendAt = Time.Never;
    private long _expiresAt = Time.Never;
    private DhcpMessage? _offer;
    private Route? _route;

    public bool IsRunning { get; private set; }

    /// <summary>The server's last acknowledgement, while it holds.</summary>
    public DhcpMessage? Lease { get; private set; }

    public void Start()
    {
        Span<byte> random = stackalloc byte[sizeof(uint)];
        Entropy.Fill(random);
        (IsRunning, _transaction, _offer, _delay) = (true, random.Get32(0), null, FirstDelay);
        Send();
    }

    public void Receive(ReadOnlySpan<byte> bytes)
    {
        DhcpMessage? message = DhcpMessage.Parse(bytes, _transaction, link.HardwareAddress);
        bool hasAsked = (_offer ?? Lease) is not null;
        if (message is { Type: DhcpMessage.Offer } && !hasAsked)
        {
            (_offer, _requestCount) = (message, 0);
            Send();
        }
        else if (message is { Type: DhcpMessage.Acknowledgement } && hasAsked)
        {
            Take(message);
        }
        else if (message is { Type: DhcpMessage.Refusal } && hasAsked)
        {
            // Not at once, or a server that offers and refuses would be asked without a pause.
            GiveBack();
            _sendAt = WakeBy(Now + _delay);
        }
    }

    public override void OnAlarm()
    {
        if (_expiresAt <= Now)
            GiveBack();
        if (_sendAt <= Now)
            Send();
        WakeBy(Math.Min(_sendAt, _expiresAt));
    }

    private void Send()
    {
        if (_offer is not null && ++_requestCount > MostRequests)
            _offer = null;
        _sendAt = WakeBy(Now + _delay);
        _delay = Math.Min(2 * _delay, LongestDelay);

        byte[] datagram =
            [.. new byte[Udp.HeaderSize], .. DhcpMessage.Compose(_transaction, link.HardwareAddress, _offer ?? Lease)];
        var path = new IpPath(link, Lease?.Address ?? IpAddress.Any4, IpAddress.Broadcast, IpAddress.Broadcast);
        _ = Stack.Udp.Send(path, ClientPort, ServerPort, datagram);
    }

    private void Take(DhcpMessage lease)
    {
        if (lease.Address != Lease?.Address || lease.Router != Lease.Router)
        {
            GiveBack();
            Result added = link.Add(new InterfaceAddress(lease.Address, lease.PrefixLength));
            if (added.Error is not (KernelError.None or KernelError.FileExist))
                return;
            if (lease.Router is { } router)
                _ = Stack.Routes.Add(_route = new Route(IpAddress.Any4, PrefixLength: 0, link, router));
        }

        long length = Math.Max(lease.LeaseSeconds, ShortestLeaseSeconds) * Time.Second;
        (Lease, _offer, _delay) = (lease, null, FirstDelay);
        (_sendAt, _expiresAt) = (WakeBy(Now + (length / 2)), Now + length);
    }

    private void GiveBack()
    {
        if (Lease is not null && link.Find(Lease.Address) is { } own)
            link.Remove(own);
        if (_route is not null)
            Stack.Routes.Remove(_route);
        (Lease, _offer, _route, _expiresAt) = (null, null, null, Time.Never);
    }
}
