using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>A socket of <c>raw(7)</c>, as <c>ping</c> uses. It gets a copy of each packet of its protocol.</summary>
internal sealed class RawSocket : DatagramSocket
{
    private const int RawLevel = 255, FilterOption = 1, ChecksumOption = 7;

    /// <summary>A bit for each type of ICMP message that it does not want.</summary>
    private readonly byte[] _unwanted = new byte[32];

    public RawSocket(NetworkStack stack, SocketKind kind)
        : base(stack, kind)
    {
        using NetworkStack.Guard guard = stack.Enter();
        stack.RawSockets.Add(this);
    }

    protected override int HeaderSize => 0;

    private IpProtocol Protocol => (IpProtocol)Kind.Protocol;

    private bool IsIcmp => Protocol == Icmp.ProtocolFor(Local.Address);

    public void Offer(in IpPacket packet)
    {
        bool isV4 = packet.Source.IsV4;
        if (packet.Protocol != Protocol || isV4 != Local.Address.IsV4 || !Hears(packet)
            || (Remote?.Address ?? packet.Source) != packet.Source
            || (IsIcmp && packet.Payload is [var type, ..] && (_unwanted[type / 8] & (1 << (type % 8))) != 0))
            return;
        Enqueue(packet, sourcePort: 0, isV4 ? packet.Whole : packet.Payload);
    }

    public override Result SetOption(int level, int name, ReadOnlySpan<byte> value)
    {
        if (!IsIcmp || (level != RawLevel && level != (int)IpProtocol.Icmpv6))
            return base.SetOption(level, name, value);

        // ICMPv6 always gets its checksum.
        return name == ChecksumOption || (name == FilterOption && value.TryCopyTo(_unwanted))
            ? Result.Ok
            : KernelError.NoSuchOption;
    }

    protected override Result Take(Endpoint wanted)
    {
        Local = wanted with { Port = 0 };
        return Result.Ok;
    }

    protected override void Withdraw() => Stack.RawSockets.Remove(this);

    protected override Result Transmit(in IpPath path, ushort port, Span<byte> datagram) =>
        path.Destination.IsV4 != Local.Address.IsV4 ? KernelError.NetworkUnreachable
        : Protocol != IpProtocol.Icmpv6 || !IsIcmp ? Stack.Ip.Send(path, Protocol, datagram)
        : datagram.Length < sizeof(uint) ? KernelError.InvalidArgument
        : Stack.Icmp.Send(path, datagram);
}
