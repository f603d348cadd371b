using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>What arrives from the wire takes bounded memory, and cannot keep a real client out.</summary>
public sealed class FloodTests
{
    [Fact]
    public void AClientGetsInThroughAFloodOfSyns()
    {
        using var wire = new Wire();
        SocketFile listener = wire.Server.Listen(80);
        for (uint count = 0; count < 3000; count++)
        {
            var source = new Endpoint(IpAddress.V4(0x0A00_0003 + (count % 250)), (ushort)(1 + count));
            wire.Forge(new Flow(source, new(wire.Server.Address, 80)), new TcpSegment { Flags = TcpFlags.Syn });
        }

        Assert.Equal(TcpListener.MostHalfOpen, wire.Server.Stack.Tcp.Connections.Count);
        SocketFile near = wire.Client.Connect(wire.Server.Address, 80);
        wire.RunUntil(() => listener.Has(PollEvents.Readable), patience: 20 * Wire.Latency);
        Assert.Equal(1, wire.Server.Stack[Counter.TcpCookiesAccepted]);
        wire.RunUntil(new Transfer(near, wire.Server.Accept(listener), 200_000, wire.Random).Step);

        var guess = new TcpSegment { Flags = TcpFlags.Ack, Sequence = 1, Acknowledgement = 12345 };
        wire.Forge(new Flow(new(wire.Client.Address, 7), new(wire.Server.Address, 80)), guess);
        Assert.False(listener.Has(PollEvents.Readable));
    }

    [Fact]
    public void ALongDatagramGetsThroughAFloodOfFragments()
    {
        using var wire = new Wire();
        SocketFile server = wire.Server.Open(SocketStyle.Datagram, 53);
        int framesBefore = ByteQueue.FrameCount;
        for (uint id = 0; id < 2000; id++)
            wire.Forge(IpAddress.V4(0x0A00_0009), IpProtocol.Udp, new byte[1000], new(id, 60_000, HasMore: true));
        Assert.Equal(Reassembler.MostDatagrams, wire.Server.Stack.Ip.IncompleteCount);
        Assert.Equal(Reassembler.MostDatagrams, ByteQueue.FrameCount - framesBefore);

        wire.Client.Open(SocketStyle.Datagram).Put(new byte[30_000], wire.Server.Address.At(53));
        wire.RunFor(Time.Second);
        Assert.Equal(30_000, server.Take().Length);
    }

    [Fact]
    public void ScatteredBytesAreKeptOnlyInSoManyRanges()
    {
        using var wire = new Wire();
        byte[] last = [];
        wire.Filter = (to, frame) =>
        {
            last = to == wire.Server ? frame : last;
            return true;
        };
        (SocketFile near, SocketFile far) = wire.Connect();
        Flow flow = wire.Client.Stack.Tcp.Connections.Single().Flow;
        Assert.True(TcpSegment.TryParse(last.AsSpan(14 + Ipv4.HeaderSize), out TcpSegment segment));

        // They are the bytes that the client is about to send.
        segment.Data = new byte[1];
        for (int count = 0; count < 1000; count++)
        {
            segment.Sequence += 2;
            wire.Forge(flow, segment);
        }

        Assert.Equal(1000 - RangeSet.MostRanges, wire.Server.Stack[Counter.TcpOutOfOrderDropped]);
        near.Put(new byte[5000]);
        wire.RunFor(Time.Second);
        Assert.Equal(new byte[5000], far.Take());
    }

    [Fact]
    public void DatagramsThatNobodyReadsAreDropped()
    {
        using var wire = new Wire();
        var server = (UdpSocket)wire.Server.Open(SocketStyle.Datagram, 53);
        SocketFile client = wire.Client.Open(SocketStyle.Datagram);
        for (int count = 0; count < 2000; count++)
        {
            client.Put(new byte[1000], wire.Server.Address.At(53));
            client.Put(new byte[10], wire.Server.Address.At(54));
            wire.RunFor(Wire.Latency / 10);
        }

        Assert.InRange(server.QueuedCount, 1, server.Options.ReceiveBuffer + 2000);
        Assert.InRange(wire.Server.Stack[Counter.ReceiveQueueFull], 1500, 2000);
        Assert.InRange(wire.Server.Stack[Counter.ErrorsNotSent], 1500, 2000);
    }

    /// <summary>
    /// Real traffic of every kind is mutated, mostly with its checksums put right, so that it gets far in.
    /// </summary>
    [Fact]
    public void NoFrameMakesTheStackThrowOrKeepMemory()
    {
        for (int seed = 0; seed < 8; seed++)
        {
            using var wire = new Wire(seed);
            List<byte[]> samples = RecordTraffic(wire);
            for (int round = 0; round < 20_000; round++)
            {
                wire.Server.Card.Arrived.Enqueue(Mutate(samples[wire.Random.Next(samples.Count)], wire.Random));
                wire.RunFor(wire.Random.Next(100) == 0 ? Time.Second / 10 : 0);
            }

            Assert.NotEqual(0, wire.Server.Stack[Counter.MalformedPackets]);
            Assert.InRange(wire.Server.Link.Neighbours.All.Count(), 0, NeighbourTable.MostNeighbours);
        }
    }

    private static List<byte[]> RecordTraffic(Wire wire)
    {
        List<byte[]> samples = [];
        wire.Filter = (to, frame) =>
        {
            samples.AddRange(to == wire.Server ? [frame] : []);
            return samples.Count % 11 != 10 || frame.Length < 1000;
        };
        var router = new Router(wire);
        wire.RunFor(2 * Time.Second);
        router.Advertise(lifetimeSeconds: 100);
        router.ServeLease(seconds: 100);
        wire.Server.Open(SocketStyle.Datagram, 53);
        foreach (IpAddress address in new[] { wire.Server.Address, wire.Server.LinkLocal })
        {
            (SocketFile near, SocketFile far) = wire.Connect(address);
            near.Put(new byte[9000]);
            far.Put(new byte[20_000]);
            wire.Client.Open(SocketStyle.Datagram).Put(new byte[3000], address.At(53));
            wire.RunFor(5 * Wire.Latency);
        }

        wire.Server.Open(SocketStyle.Datagram).Put("x"u8, wire.Client.Address.At(9));
        wire.Server.Open(SocketStyle.Datagram).Put("x"u8, wire.Client.LinkLocal.At(9));
        wire.RunFor(3 * Wire.Latency);
        wire.Server.Listen(80);
        wire.Filter = (_, _) => true;
        return samples;
    }

    private static byte[] Mutate(byte[] sample, Random random)
    {
        byte[] frame = sample[..(random.Next(8) == 0 ? random.Next(1, sample.Length) : sample.Length)];
        for (int count = random.Next(1, 4); count > 0; count--)
        {
            int at = random.Next(Math.Min(frame.Length, random.Next(2) == 0 ? 100 : 400));
            frame[at] = (byte)(random.Next(4) switch { 0 => 0, 1 => 0xFF, 2 => frame[at] + 1, _ => random.Next() });
        }

        if (frame.Length < 14 + Ipv6.HeaderSize || random.Next(10) == 0)
            return frame;
        Span<byte> bytes = frame.AsSpan(14);
        if (bytes[0] == 0x45)
        {
            bytes.Put16(10, 0);
            bytes.Put16(10, Checksum.Of(bytes[..Ipv4.HeaderSize]));
        }

        if (!IpLayer.TryParse(bytes, isQuoted: false, out IpPacket packet) || packet.Fragment is not null)
            return frame;
        Span<byte> payload = bytes[(packet.Whole.Length - packet.Payload.Length)..packet.Whole.Length];
        int sumAt = packet.Protocol switch { IpProtocol.Tcp => 16, IpProtocol.Udp => 6, _ => 2 };
        if (payload.Length >= sumAt + 2)
        {
            payload.Put16(sumAt, 0);
            payload.Put16(sumAt, packet.Protocol == IpProtocol.Icmp
                ? Checksum.Of(payload)
                : Checksum.Of(packet.Source, packet.Destination, packet.Protocol, payload));
        }

        return frame;
    }
}
