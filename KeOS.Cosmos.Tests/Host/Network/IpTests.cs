using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

public sealed class IpTests
{
    [Fact]
    public void TheChecksumIsThatOfAddingWordByWord()
    {
        var random = new Random(1);
        for (int length = 0; length < 3000; length += 1 + (length / 50))
        {
            byte[] bytes = [.. Enumerable.Range(0, length).Select(_ => (byte)(length % 3 == 0 ? 0xFF : random.Next()))];
            long sum = bytes.Select((value, at) => (long)value << (at % 2 == 0 ? 8 : 0)).Sum();
            Assert.Equal((ushort)~(sum == 0 ? 0 : ((sum - 1) % 0xFFFF) + 1), Checksum.Of(bytes));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ADatagramInFragmentsArrivesWholeOrNotAtAll(bool isV6)
    {
        using var wire = new Wire();
        wire.RunFor(2 * Time.Second);
        SocketFile server = wire.Server.Open(SocketStyle.Datagram, 53);
        SocketFile client = wire.Client.Open(SocketStyle.Datagram);
        int arrivedCount = 0;
        for (int round = 0; round < 200; round++)
        {
            byte[] bytes = new byte[round == 0 ? 65_507 : wire.Random.Next(1400, 12_000)];
            wire.Random.NextBytes(bytes);
            wire.FaultRate = round == 0 ? 0 : 0.05;
            client.Put(bytes, (isV6 ? wire.Server.LinkLocal : wire.Server.Address).At(53));
            wire.RunFor(100 * Wire.Latency);
            Assert.True(round > 0 || server.Has(PollEvents.Readable));
            for (; server.Has(PollEvents.Readable); arrivedCount++)
                Assert.Equal(bytes, server.Take());
        }

        Assert.InRange(arrivedCount, 80, 190);
    }

    [Fact]
    public void OverlappingFragmentsEndTheirDatagram()
    {
        using var wire = new Wire();
        wire.Forge(wire.Client.Address, IpProtocol.Udp, new byte[16], new Fragment(7, 0, HasMore: true));
        wire.Forge(wire.Client.Address, IpProtocol.Udp, new byte[16], new Fragment(7, 8, HasMore: false));
        wire.Forge(wire.Client.Address, IpProtocol.Udp, new byte[16], new Fragment(8, 65_528, HasMore: false));
        Assert.Equal((2, 0), (wire.Server.Stack[Counter.FragmentsDropped], wire.Server.Stack.Ip.IncompleteCount));
    }

    [Fact]
    public void APacketFromOutsideCannotPassForALocalOne()
    {
        using var wire = new Wire();
        SocketFile server = wire.Server.Open(SocketStyle.Datagram, 53);
        foreach (IpAddress source in new[] { IpAddress.Loopback4, wire.Server.Address, wire.Client.Address })
        {
            wire.Forge(source, IpProtocol.Udp, [0, 1, 0, 53, 0, 8, 0, 0]);
            Assert.Equal(source == wire.Client.Address, server.Has(PollEvents.Readable));
        }
    }

    [Fact]
    public void ALeaseIsTakenRenewedAndLost()
    {
        using var wire = new Wire();
        var router = new Router(wire);
        router.ServeLease(seconds: 100);
        Assert.Equal(24, wire.Server.Link.Find(Router.Leased)?.PrefixLength);
        Assert.Equal("192.168.7.3", $"{wire.Server.Link.Dhcp.Lease!.NameServers.Single()}");
        IpPath outwards = wire.Server.Stack.Routes.Find(IpAddress.V4(0xC633_6401), IpAddress.Any4).Value;
        Assert.Equal(("192.168.7.1", Router.Leased), ($"{outwards.NextHop}", outwards.Source));

        long takenAt = wire.Now;
        router.Answer(DhcpMessage.Acknowledgement, seconds: 100);
        wire.RunUntil(() => wire.Server.Link.Find(Router.Leased) is null);
        Assert.Equal(50 + 100, (wire.Now - takenAt) / Time.Second);
        Assert.DoesNotContain(wire.Server.Stack.Routes.All, route => route.Gateway is not null);
    }

    [Fact]
    public void ARouterGivesAnAddressAndARouteForAsLongAsItSays()
    {
        using var wire = new Wire();
        IpAddress expected = Router.Prefix with { Low = 0x0000_00FF_FE00_0002 };
        wire.RunFor(2 * Time.Second);
        new Router(wire).Advertise(lifetimeSeconds: 60);
        Assert.False(wire.Server.Link.Owns(expected));

        wire.RunFor(2 * Time.Second);
        wire.Server.Stack.Poll();
        IpPath outwards = wire.Server.Stack.Routes.Find(new IpAddress(0x2001_0DB8_0001UL << 16, 1), default).Value;
        Assert.Equal((expected, wire.Client.LinkLocal), (outwards.Source, outwards.NextHop));
        wire.RunFor(60 * Time.Second);
        Assert.Null(wire.Server.Link.Find(expected));
        Assert.DoesNotContain(wire.Server.Stack.Routes.All, route => route.Gateway is not null);
    }

    [Fact]
    public void AnAddressThatANeighbourHasIsGivenUp()
    {
        using var wire = new Wire();
        wire.RunFor(2 * Time.Second);
        using (wire.Server.Stack.Enter())
            wire.Server.Link.Add(new InterfaceAddress(wire.Client.LinkLocal, 64)).Expect();
        wire.RunFor(Time.Second / 2);
        Assert.Null(wire.Server.Link.Find(wire.Client.LinkLocal));
    }

    [Fact]
    public void NoPacketAllocatesInTheSteadyState()
    {
        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        (SocketFile sender, SocketFile receiver) =
            (wire.Client.Open(SocketStyle.Datagram), wire.Server.Open(SocketStyle.Datagram, 53));
        sender.Connect(wire.Server.Address.At(53), mayWait: false).Expect();
        wire.RunFor(Time.Second);

        byte[][] frames = [.. Enumerable.Range(0, 64).Select(_ => new byte[NetworkCard.LongestFrame])];
        int used = 0;
        SimulatedCard.Cable To(Station station) => frame =>
        {
            frame.CopyTo(frames[used % frames.Length]);
            station.Card.Arrived.Enqueue(new ArraySegment<byte>(frames[used++ % frames.Length], 0, frame.Length));
        };
        (SimulatedCard.Cable, SimulatedCard.Cable) cables = (wire.Client.Card.OnSend, wire.Server.Card.OnSend);
        (wire.Client.Card.OnSend, wire.Server.Card.OnSend) = (To(wire.Server), To(wire.Client));

        byte[] buffer = new byte[10_000];
        long allocated = 0, moved = 0;
        for (int round = 0; round < 200; round++)
        {
            allocated = round == 100 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            near.Put(buffer);
            sender.Put(buffer.AsSpan(0, 1000));
            for (int trip = 0; trip < 3; trip++)
                _ = (wire.Server.Stack.Poll(), wire.Client.Stack.Poll());
            moved += far.Read(buffer).Value + receiver.Read(buffer).Value;
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        (wire.Client.Card.OnSend, wire.Server.Card.OnSend) = cables;
        Assert.Equal((0, 200 * 11_000), (allocated, moved));
    }
}
