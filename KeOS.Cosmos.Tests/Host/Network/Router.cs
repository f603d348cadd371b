using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>Has the client's station play a router and a DHCP server to the other.</summary>
internal sealed class Router(Wire wire)
{
    private const int SendsBroadcasts = 6;

    private SocketFile? _dhcp;

    public static IpAddress Prefix => new(0x2001_0DB8UL << 32, 0);

    public static IpAddress Leased => IpAddress.V4(0xC0A8_0707);

    public void Advertise(byte lifetimeSeconds)
    {
        byte[] message =
        [
            NeighbourDiscovery.RouterAdvertisement, 0, 0, 0, 64, 0, 0, lifetimeSeconds, .. new byte[8],
            1, 1, .. wire.Client.Card.Address,
            3, 4, 64, 0xC0, 0, 0, 0, lifetimeSeconds, 0, 0, 0, lifetimeSeconds, .. new byte[20],
        ];
        Prefix.Write6(message.AsSpan(message.Length - 16));
        var path = new IpPath(wire.Client.Link, wire.Client.LinkLocal, IpAddress.AllNodes, IpAddress.AllNodes);
        using (wire.Client.Stack.Enter())
            wire.Client.Stack.Icmp.Send(path with { HopLimit = 255 }, message).Expect();
        wire.RunFor(2 * Wire.Latency);
    }

    public void ServeLease(byte seconds)
    {
        _dhcp = wire.Client.Open(SocketStyle.Datagram, DhcpClient.ServerPort);
        _dhcp.Set(SocketOptions.Level, SendsBroadcasts, 1);
        using (wire.Server.Stack.Enter())
            wire.Server.Link.Dhcp.Start();
        Answer(DhcpMessage.Offer, seconds);
        Answer(DhcpMessage.Acknowledgement, seconds);
    }

    /// <summary>Waits for a request, and answers it.</summary>
    public void Answer(byte type, byte seconds)
    {
        wire.RunUntil(() => _dhcp!.Has(PollEvents.Readable));
        byte[] request = _dhcp!.Take();
        Assert.Equal(type == DhcpMessage.Offer ? DhcpMessage.Discover : DhcpMessage.Request, request[242]);
        byte[] answer =
        [
            2, .. request[1..240],
            53, 1, type, 0, 1, 4, 255, 255, 255, 0, 3, 4, 192, 168, 7, 1, 6, 4, 192, 168, 7, 3,
            54, 4, 192, 168, 7, 1, 51, 4, 0, 0, 0, seconds, 255,
        ];
        Leased.Write(answer.AsSpan(16));
        _dhcp!.Put(answer, IpAddress.Broadcast.At(DhcpClient.ClientPort));
        wire.RunFor(Wire.Latency);
    }
}
