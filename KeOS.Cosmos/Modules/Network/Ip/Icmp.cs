namespace KeOS.Cosmos.Network;

/// <summary>Echoes and error reports, for both versions of IP (RFC 792 and RFC 4443).</summary>
internal sealed class Icmp(NetworkStack stack)
{
    private const int HeaderSize = 8;
    private const int ChecksumOffset = 2;

    // The types of version 4, and the codes of its Unreachable.
    private const byte EchoReply4 = 0, Unreachable4 = 3, Echo4 = 8, TimeExceeded4 = 11;
    private const byte NoNetwork4 = 0, NoProtocol4 = 2, NoPort4 = 3, TooBig4 = 4;

    // The same for version 6.
    private const byte Unreachable6 = 1, TooBig6 = 2, TimeExceeded6 = 3, Echo6 = 128, EchoReply6 = 129;
    private const byte NoNetwork6 = 0, NoPort6 = 4;

    private const int LongestQuote = 512;
    private const long ErrorInterval = Time.Millisecond;
    private const long ErrorBurst = 50 * ErrorInterval;

    private long _errorsPaidUntil;

    public static IpProtocol ProtocolFor(IpAddress address) => address.IsV4 ? IpProtocol.Icmp : IpProtocol.Icmpv6;

    public static ushort ChecksumOf(IpAddress source, IpAddress destination, ReadOnlySpan<byte> message) =>
        source.IsV4 ? Checksum.Of(message) : Checksum.Of(source, destination, IpProtocol.Icmpv6, message);

    public void Receive(in IpPacket packet)
    {
        ReadOnlySpan<byte> message = packet.Payload;
        if (message.Length < HeaderSize)
            stack.Count(Counter.MalformedPackets);
        else if (ChecksumOf(packet.Source, packet.Destination, message) != 0)
            stack.Count(Counter.BadChecksums);
        else if (packet.Source.IsV4)
            Receive4(packet, message);
        else
            Receive6(packet, message);
    }

    /// <summary>Fills in a message's checksum, and sends it.</summary>
    public Result Send(in IpPath path, Span<byte> message)
    {
        message.Put16(ChecksumOffset, 0);
        message.Put16(ChecksumOffset, ChecksumOf(path.Source, path.Destination, message));
        return stack.Ip.Send(path, ProtocolFor(path.Source), message);
    }

    /// <summary>Tells a sender that no socket has its port, unless too many have been told of late.</summary>
    public void SendPortUnreachable(in IpPacket packet)
    {
        if (!packet.IsUnicast || !stack.Routes.FindReturn(packet).TryGet(out IpPath path))
            return;
        if (!packet.Interface.IsLoopback)
        {
            if (_errorsPaidUntil > stack.Now + ErrorBurst)
            {
                stack.Count(Counter.ErrorsNotSent);
                return;
            }

            _errorsPaidUntil = Math.Max(_errorsPaidUntil, stack.Now) + ErrorInterval;
        }

        ReadOnlySpan<byte> quote = packet.Whole[..Math.Min(packet.Whole.Length, LongestQuote)];
        Span<byte> message = stack.Scratch[..(HeaderSize + quote.Length)];
        message.Put64(0, 0);
        (message[0], message[1]) = packet.Source.IsV4 ? (Unreachable4, NoPort4) : (Unreachable6, NoPort6);
        quote.CopyTo(message[HeaderSize..]);
        _ = Send(path, message);
    }

    /// <summary>Tells the socket that sent a packet what became of it. The MTU goes with MessageTooLong.</summary>
    public void ReportToSender(ReadOnlySpan<byte> quoted, KernelError error, int mtu = 0)
    {
        if (!IpLayer.TryParse(quoted, isQuoted: true, out IpPacket sent)
            || sent.Fragment?.Offset > 0
            || sent.Payload.Length < HeaderSize)
            return;

        // Both protocols start with the two ports, and TCP's sequence number follows.
        var flow = new Flow(new(sent.Source, sent.Payload.Get16(0)), new(sent.Destination, sent.Payload.Get16(2)));
        if (sent.Protocol == IpProtocol.Tcp)
            stack.Tcp.Find(flow)?.ReceiveError(sent.Payload.Get32(4), error, mtu);
        else if (sent.Protocol == IpProtocol.Udp && error != KernelError.MessageTooLong)
            stack.Udp.ReportError(flow, error);
    }

    private void Receive4(in IpPacket packet, ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> quoted = message[HeaderSize..];
        switch (message[0], message[1])
        {
            case (Echo4, _) when packet.IsUnicast: Echo(packet, EchoReply4); break;
            case (Unreachable4, TooBig4): ReportToSender(quoted, KernelError.MessageTooLong, message.Get16(6)); break;
            case (Unreachable4, NoPort4 or NoProtocol4): ReportToSender(quoted, KernelError.ConnectionRefused); break;
            case (Unreachable4, NoNetwork4): ReportToSender(quoted, KernelError.NetworkUnreachable); break;
            case (Unreachable4 or TimeExceeded4, _): ReportToSender(quoted, KernelError.HostUnreachable); break;
        }
    }

    private void Receive6(in IpPacket packet, ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> quoted = message[HeaderSize..];
        switch (message[0], message[1])
        {
            case (Echo6, _): Echo(packet, EchoReply6); break;
            case (TooBig6, _): ReportToSender(quoted, KernelError.MessageTooLong, (int)message.Get32(4)); break;
            case (Unreachable6, NoPort6): ReportToSender(quoted, KernelError.ConnectionRefused); break;
            case (Unreachable6, NoNetwork6): ReportToSender(quoted, KernelError.NetworkUnreachable); break;
            case (Unreachable6 or TimeExceeded6, _): ReportToSender(quoted, KernelError.HostUnreachable); break;
            case ( >= NeighbourDiscovery.RouterAdvertisement and <= NeighbourDiscovery.NeighbourAdvertisement, _):
                if (packet.Interface is EthernetInterface link && !link.Discovery.Receive(packet))
                    stack.Count(Counter.MalformedPackets);
                break;
        }
    }

    private void Echo(in IpPacket packet, byte type)
    {
        if (!stack.Routes.FindReturn(packet).TryGet(out IpPath path))
        {
            stack.Count(Counter.NoRoute);
            return;
        }

        Span<byte> reply = stack.Scratch[..packet.Payload.Length];
        packet.Payload.CopyTo(reply);
        reply[0] = type;
        _ = Send(path, reply);
    }
}
