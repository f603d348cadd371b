namespace KeOS.Cosmos.Network;

/// <summary>The User Datagram Protocol (RFC 768).</summary>
internal sealed class Udp(NetworkStack stack)
{
    public const int HeaderSize = 8;

    private const int LengthOffset = 4, ChecksumOffset = 6;

    public PortTable<UdpSocket> Ports { get; } = new();

    /// <summary>Fills in the header, for which the datagram has room, and sends it.</summary>
    public Result Send(in IpPath path, ushort sourcePort, ushort destinationPort, Span<byte> datagram)
    {
        datagram.Put16(0, sourcePort);
        datagram.Put16(2, destinationPort);
        datagram.Put16(LengthOffset, datagram.Length);
        datagram.Put16(ChecksumOffset, 0);

        // Zero means that there is no checksum, so its other form is sent.
        if (!path.Interface.IsLoopback)
        {
            ushort sum = Checksum.Of(path.Source, path.Destination, IpProtocol.Udp, datagram);
            datagram.Put16(ChecksumOffset, sum == 0 ? ushort.MaxValue : sum);
        }

        return stack.Ip.Send(path, IpProtocol.Udp, datagram);
    }

    public void Receive(IpPacket packet)
    {
        int length = packet.Payload.Length < HeaderSize ? 0 : packet.Payload.Get16(LengthOffset);
        if (length < HeaderSize || length > packet.Payload.Length)
        {
            stack.Count(Counter.MalformedPackets);
            return;
        }

        ReadOnlySpan<byte> datagram = packet.Payload = packet.Payload[..length];
        var flow = new Flow(new(packet.Destination, datagram.Get16(2)), new(packet.Source, datagram.Get16(0)));
        bool hasChecksum = datagram.Get16(ChecksumOffset) != 0 || !packet.Source.IsV4;
        if (hasChecksum && !packet.HasRightChecksum)
        {
            stack.Count(Counter.BadChecksums);
            return;
        }

        bool isLease = (flow.Local.Port, flow.Remote.Port) == (DhcpClient.ClientPort, DhcpClient.ServerPort);
        if (isLease && packet.Interface is EthernetInterface { Dhcp: { IsRunning: true } client })
        {
            client.Receive(datagram[HeaderSize..]);
        }
        else if (!TryDeliver(packet, flow, datagram[HeaderSize..]))
        {
            stack.Count(Counter.NoSocket);
            stack.Icmp.SendPortUnreachable(packet);
        }
    }

    /// <summary>Only a connected socket hears of errors, since no other could tell which datagram was meant.</summary>
    public void ReportError(in Flow flow, KernelError error)
    {
        foreach (UdpSocket socket in Ports.At(flow.Local.Port))
        {
            if (socket.Remote != flow.Remote)
                continue;
            socket.ReportError(error);
            stack.Wake(socket.InputChanged);
        }
    }

    private bool TryDeliver(in IpPacket packet, in Flow flow, ReadOnlySpan<byte> data)
    {
        if (Ports.Find(packet, flow) is not { } best)
            return false;
        foreach (UdpSocket socket in Ports.At(flow.Local.Port))
        {
            if (socket == best || (!packet.IsUnicast && socket.Remote is null && socket.Hears(packet)))
                socket.Enqueue(packet, flow.Remote.Port, data);
        }

        return true;
    }
}
