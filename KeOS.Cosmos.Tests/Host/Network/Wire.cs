using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>
/// Two stations, a cable with faults that follow from a seed, and a clock that jumps to whatever happens next. When it
/// is disposed, it lets all timers run out and checks that nothing is left.
/// </summary>
internal sealed class Wire : IDisposable
{
    public const long Latency = Time.Millisecond;

    private readonly PriorityQueue<(Station To, byte[] Frame), (long Time, long Order)> _inFlight = new();
    private readonly int _framesBefore = ByteQueue.FrameCount;
    private long _sentCount;

    public Wire(int seed = 0)
    {
        Random = new Random(seed);
        Server = new Station(2, () => Now, frame => Carry(frame, Client));
        Client = new Station(1, () => Now, frame => Carry(frame, Server));
    }

    public Random Random { get; }

    public long Now { get; private set; } = Time.Second;

    public Station Client { get; }

    public Station Server { get; }

    /// <summary>The chance of each fault: that a frame is lost, is late, comes twice, or has a bit flipped.</summary>
    public double FaultRate { get; set; }

    /// <summary>Sees each frame, and may change it. False drops it.</summary>
    public Func<Station, byte[], bool> Filter { get; set; } = (_, _) => true;

    public void RunFor(long length)
    {
        long end = Now + length;
        while (Step(end))
            continue;
        Now = end;
    }

    /// <summary>The condition is tested after each event, so it can also play the programs.</summary>
    public void RunUntil(Func<bool> isDone, long patience = 3600 * Time.Second)
    {
        for (long end = Now + patience; !isDone();)
            Assert.True(Step(end) || isDone(), "Nothing more is going to happen.");
    }

    public (SocketFile Near, SocketFile Far) Connect(IpAddress? address = null, Action<SocketFile>? prepare = null)
    {
        SocketFile listener = Server.Listen(80);
        prepare?.Invoke(listener);
        SocketFile near = Client.Connect(address ?? Server.Address, 80);
        RunUntil(() => listener.Has(PollEvents.Readable) && near.Has(PollEvents.Writable));
        SocketFile far = Server.Accept(listener);
        Server.Close(listener);
        return (near, far);
    }

    /// <summary>Hands the server a packet from an address that answers nothing.</summary>
    public void Forge(IpAddress source, IpProtocol protocol, ReadOnlySpan<byte> payload, Fragment? fragment = null)
    {
        byte[] packet = [.. new byte[Ipv4.HeaderSize], .. payload];
        Ipv4.WriteHeader(packet, new IpPath(Client.Link, source, Server.Address, default), protocol, fragment);
        Server.Card.Arrived.Enqueue((byte[])[.. Server.Card.Address, .. Client.Card.Address, 8, 0, .. packet]);
        Server.Stack.Poll();
    }

    public void Forge(Flow flow, in TcpSegment header)
    {
        byte[] bytes = [.. new byte[header.Size], .. header.Data];
        header.Write(bytes, flow, needsChecksum: true);
        Forge(flow.Local.Address, IpProtocol.Tcp, bytes);
    }

    public void Dispose()
    {
        Client.Dispose();
        Server.Dispose();
        RunFor(3600 * Time.Second);
        Assert.Empty(Client.Stack.Tcp.Connections.Concat(Server.Stack.Tcp.Connections));
        Assert.Equal(0, Server.Stack.Tcp.HalfOpenCount);
        Assert.Equal((0, 0), (Server.Stack.Tcp.OrphanCount, Client.Stack.Tcp.OrphanCount));
        Assert.Equal(_framesBefore, ByteQueue.FrameCount);
    }

    private bool Step(long end)
    {
        long next = Math.Min(Client.Stack.Poll(), Server.Stack.Poll());
        if (_inFlight.TryPeek(out _, out (long Time, long) first))
            next = Math.Min(next, first.Time);
        if (next > end)
            return false;
        Now = Math.Max(Now, next);
        while (_inFlight.TryPeek(out (Station To, byte[] Frame) arrival, out first) && first.Time <= Now)
            _inFlight.Dequeue().To.Card.Arrived.Enqueue(arrival.Frame);
        Client.Stack.Poll();
        Server.Stack.Poll();
        return true;
    }

    // The server speaks before the client exists.
    private void Carry(ReadOnlySpan<byte> sent, Station? to)
    {
        bool Happens() => Random.NextDouble() < FaultRate;

        byte[] frame = [.. sent];
        if (to is null || !Filter(to, frame) || Happens())
            return;

        // Only Ethernet's own check protects ARP, so a card would have dropped such a frame.
        if (frame.Get16(12) != EthernetInterface.ArpType && Happens())
            frame[Random.Next(frame.Length)] ^= (byte)(1 << Random.Next(8));
        for (int copies = Happens() ? 2 : 1; copies > 0; copies--)
        {
            long delay = Latency + (Happens() ? Random.NextInt64(30 * Latency) : 0);
            _inFlight.Enqueue((to, frame), (Now + delay, _sentCount++));
        }
    }
}
