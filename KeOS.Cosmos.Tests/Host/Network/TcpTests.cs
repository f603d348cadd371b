using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

public sealed class TcpTests
{
    private const int SendBuffer = 7, ReceiveBuffer = 8, KeepAlive = 9;

    // Where TCP's header lies in a frame of IPv4.
    private const int TcpOffset = 14 + Ipv4.HeaderSize;

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.01)]
    [InlineData(0.05)]
    [InlineData(0.12)]
    public void EveryByteArrivesOnceAndInOrderInBothDirections(double faultRate)
    {
        for (int seed = 0; seed < 24; seed++)
        {
            using var wire = new Wire(seed);
            wire.RunFor(2 * Time.Second);
            wire.Filter = (_, frame) => seed % 3 != 0 || WithoutSack(frame);
            wire.FaultRate = faultRate / 4;
            int buffer = seed % 2 == 0 ? ReceiveBuffer : SendBuffer;
            (SocketFile near, SocketFile far) = wire.Connect(
                seed % 4 == 1 ? wire.Server.LinkLocal : null,
                listener => listener.Set(SocketOptions.Level, buffer, 1000 << (seed % 9)));
            wire.FaultRate = faultRate;

            var there = new Transfer(near, far, 300_000, wire.Random);
            var back = new Transfer(far, near, 200_000, wire.Random);
            wire.RunUntil(() => there.Step() & back.Step());
            long resent = wire.Client.Stack[Counter.TcpFastRetransmits] + wire.Client.Stack[Counter.TcpTimeouts];
            Assert.True(faultRate > 0 || resent == 0, $"Seed {seed} sent again though nothing was lost.");
        }
    }

    [Fact]
    public void SelectiveAcknowledgementsMendSeveralLossesWithoutATimeoutOrANeedlessCopy()
    {
        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        List<uint> sent = [];
        wire.Filter = (to, frame) =>
        {
            if (to == wire.Server && Parse(frame) is { Data.IsEmpty: false } segment)
                sent.Add(segment.Sequence);
            return to != wire.Server || sent.Count is not (50 or 52 or 53 or 60);
        };
        wire.RunUntil(new Transfer(near, far, 1_000_000, wire.Random).Step);

        Assert.Equal((1, 0), (wire.Client.Stack[Counter.TcpFastRetransmits], wire.Client.Stack[Counter.TcpTimeouts]));
        Assert.Equal(4, sent.Count - sent.Distinct().Count());
    }

    [Fact]
    public void TheWindowStartsAtTenSegmentsDoublesAndOutgrowsSixteenBits()
    {
        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        SortedDictionary<long, int> flights = [];
        wire.Filter = (to, frame) =>
        {
            if (to == wire.Server && Parse(frame) is { Data.Length: > 0 and int length })
                flights[wire.Now] = flights.GetValueOrDefault(wire.Now) + length;
            return true;
        };
        near.Put(new byte[250_000]);
        wire.RunFor(Time.Second);
        Assert.Equal([14_600, 29_200, 58_400, 116_800], flights.Values.Take(4));
        Assert.Equal(250_000, far.CountReadable().Value);
    }

    [Fact]
    public void ASilentPeerIsTriedAtDoublingIntervalsAndThenGivenUp()
    {
        using var wire = new Wire();
        (SocketFile near, _) = wire.Connect();
        List<long> times = [];
        wire.Filter = (to, frame) =>
        {
            if (Parse(frame) is { Data.IsEmpty: false })
                times.Add(wire.Now);
            return Parse(frame).Flags == TcpFlags.None;
        };
        near.Put("anyone?"u8);
        wire.RunUntil(() => near.Has(PollEvents.Error));

        long[] pauses = [.. times.Zip(times.Skip(1), (before, after) => after - before)];
        Assert.InRange(pauses[0], RoundTrip.ShortestTimeout, 2 * RoundTrip.ShortestTimeout);
        Assert.Equal(Enumerable.Range(0, 15).Select(step => Math.Min(pauses[0] << step, 120 * Time.Second)), pauses);
        Assert.Equal(KernelError.TimedOut, near.Put("x"u8).Error);
    }

    [Fact]
    public void AShutWindowIsProbedForHoursAndALostUpdateDoesNotStallIt()
    {
        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        var transfer = new Transfer(near, far, 700_000, wire.Random) { IsReading = false };
        long end = wire.Now + (2 * 3600 * Time.Second);
        wire.RunUntil(() => transfer.Step() || wire.Now > end, patience: 3 * 3600 * Time.Second);
        Assert.InRange(wire.Client.Stack[Counter.TcpWindowProbes], 60, 80);

        wire.Filter = (_, _) => false;
        transfer.IsReading = true;
        transfer.Step();
        wire.Filter = (_, _) => true;
        wire.RunUntil(transfer.Step);
    }

    [Fact]
    public void KeepAliveLeavesALivePeerAloneAndFindsADeadOne()
    {
        using var wire = new Wire();
        (SocketFile near, _) = wire.Connect();
        near.Set(TcpOptions.Level, (int)TcpOptions.Name.KeepIdle, 10);
        near.Set(TcpOptions.Level, (int)TcpOptions.Name.KeepInterval, 2);
        near.Set(SocketOptions.Level, KeepAlive, 1);
        near.Put("something first"u8);
        wire.RunFor(95 * Time.Second);
        Assert.False(near.Has(PollEvents.Error));

        long cutAt = wire.Now;
        wire.Filter = (_, frame) => Parse(frame).Flags == TcpFlags.None;
        wire.RunUntil(() => near.Has(PollEvents.Error));
        Assert.Equal((KernelError.TimedOut, 5 + (9 * 2)), (near.TakeError(), (wire.Now - cutAt) / Time.Second));
    }

    [Fact]
    public void AFullCardOnlyDelays()
    {
        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        var transfer = new Transfer(near, far, 500_000, wire.Random);
        wire.RunUntil(() =>
        {
            (wire.Client.Card.IsFull, wire.Server.Card.IsFull) = (wire.Random.Next(2) == 0, wire.Random.Next(2) == 0);
            return transfer.Step();
        });
        wire.Client.Card.IsFull = wire.Server.Card.IsFull = false;
        Assert.NotEqual(0, wire.Client.Stack[Counter.CardFull]);
        Assert.Equal(0, wire.Client.Stack[Counter.TcpTimeouts]);
    }

    [Fact]
    public void BothSidesMayOpenAndCloseAtOnce()
    {
        using var wire = new Wire();
        SocketFile near = wire.Client.Open(SocketStyle.Stream, port: 1);
        SocketFile far = wire.Server.Open(SocketStyle.Stream, port: 2);
        near.Connect(wire.Server.Address.At(2), mayWait: false);
        far.Connect(wire.Client.Address.At(1), mayWait: false);
        var (there, back) = (new Transfer(near, far, 10, wire.Random), new Transfer(far, near, 10, wire.Random));
        wire.RunUntil(() => there.Step() & back.Step());
        wire.RunFor(Time.Second);
        Assert.Equal(TcpState.TimeWait, wire.Client.Stack.Tcp.Connections.Single().State);
    }

    [Fact]
    public void OnlyAResetWithTheExactNumberIsBelieved()
    {
        using var wire = new Wire();
        uint first = 0;
        wire.Filter = (to, frame) =>
        {
            first = Parse(frame) is { Flags: TcpFlags.Syn } syn ? syn.Sequence : first;
            return true;
        };
        (_, SocketFile far) = wire.Connect();
        Flow flow = wire.Client.Stack.Tcp.Connections.Single().Flow;
        wire.Forge(flow, new TcpSegment { Flags = TcpFlags.Reset, Sequence = first + 2 });
        wire.Forge(flow, new TcpSegment { Flags = TcpFlags.Syn, Sequence = first + 1 });
        wire.Forge(flow, new TcpSegment { Flags = TcpFlags.Ack, Sequence = first + 1, Data = "forged"u8 });
        wire.RunFor(Time.Second);
        Assert.Equal(PollEvents.Writable, far.Poll());

        wire.Forge(flow, new TcpSegment { Flags = TcpFlags.Reset, Sequence = first + 1 });
        Assert.Equal(KernelError.ConnectionReset, far.TakeError());
    }

    [Fact]
    public void AConnectionToNobodyFailsWithItsCause()
    {
        using var wire = new Wire();
        SocketFile toClosedPort = wire.Client.Connect(wire.Server.Address, 81);
        SocketFile toAbsentHost = wire.Client.Connect(IpAddress.V4(0x0A00_0063), 80);
        wire.RunFor(4 * Time.Second);
        Assert.Equal(KernelError.ConnectionRefused, toClosedPort.TakeError());
        Assert.Equal(KernelError.HostUnreachable, toAbsentHost.TakeError());
        Assert.Equal(
            KernelError.NetworkUnreachable,
            wire.Client.Open(SocketStyle.Stream).Connect(IpAddress.V4(0xC633_6401).At(80), mayWait: false).Error);
    }

    [Fact]
    public void ANarrowPathMakesSegmentsSmaller()
    {
        const int Mtu = 1000;

        using var wire = new Wire();
        (SocketFile near, SocketFile far) = wire.Connect();
        List<byte[]> refused = [];
        wire.Filter = (_, frame) =>
        {
            if (frame.Length > 14 + Mtu)
                refused.Add(frame);
            return frame.Length <= 14 + Mtu;
        };
        var transfer = new Transfer(far, near, 50_000, wire.Random);
        transfer.Step();

        byte[] report = [3, 4, 0, 0, 0, 0, Mtu >> 8, Mtu & 0xFF, .. refused[0][14..(TcpOffset + 8)]];
        report.AsSpan().Put16(2, Checksum.Of(report));
        wire.Forge(IpAddress.V4(0x0A00_00FE), IpProtocol.Icmp, report);
        wire.RunUntil(transfer.Step);
        Assert.Equal(0, wire.Server.Stack[Counter.TcpTimeouts]);
    }

    [Fact]
    public void SequenceNumbersComeFromSipHashUnderAKeyOfTheStack()
    {
        // The reference vectors of SipHash-2-4: the key is the bytes 0 to 15, and the message none or 0 to 7.
        var secret = new Secret(0x0706_0504_0302_0100, 0x0F0E_0D0C_0B0A_0908);
        Assert.Equal(0x726F_DB47_DD0E_0E31UL, secret.Hash());
        Assert.Equal(0x93F5_F579_9A93_2462UL, secret.Hash(0x0706_0504_0302_0100));

        using var wire = new Wire();
        var flow = new Flow(new(wire.Client.Address, 1), new(wire.Server.Address, 2));
        Assert.NotEqual(wire.Client.Stack.Tcp.FirstSequence(flow), wire.Server.Stack.Tcp.FirstSequence(flow));
    }

    /// <summary>A frame that is not TCP over IPv4 gives a segment without flags.</summary>
    private static TcpSegment Parse(byte[] frame) =>
        frame.Get16(12) == EthernetInterface.Ipv4Type && frame[23] == (byte)IpProtocol.Tcp
        && TcpSegment.TryParse(frame.AsSpan(TcpOffset), out TcpSegment segment)
            ? segment
            : default;

    /// <summary>
    /// Turns the option that permits them, which is a SYN's last, into padding with the same checksum.
    /// </summary>
    private static bool WithoutSack(byte[] frame)
    {
        if (Parse(frame).PermitsSack)
            (frame[^4], frame[^3], frame[^2], frame[^1]) = (0, 0, 5, 3);
        return true;
    }
}
