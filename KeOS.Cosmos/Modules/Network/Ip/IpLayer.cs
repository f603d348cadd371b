namespace KeOS.Cosmos.Network;

/// <summary>Hands the packets that are for this machine to their protocols, and sends theirs.</summary>
internal sealed class IpLayer(NetworkStack stack)
{
    private readonly Reassembler _reassembler = new(stack);
    private uint _lastId = (uint)Secret.Make().Hash(0);

    public int IncompleteCount => _reassembler.Count;

    public static bool TryParse(ReadOnlySpan<byte> bytes, bool isQuoted, out IpPacket packet)
    {
        packet = default;
        return (bytes.IsEmpty ? 0 : bytes[0] >> 4) switch
        {
            4 => Ipv4.TryParse(bytes, isQuoted, out packet),
            6 => Ipv6.TryParse(bytes, isQuoted, out packet),
            _ => false,
        };
    }

    public static void WriteHeader(Span<byte> packet, in IpPath path, IpProtocol protocol, Fragment? fragment)
    {
        if (path.Destination.IsV4)
            Ipv4.WriteHeader(packet, path, protocol, fragment);
        else
            Ipv6.WriteHeader(packet, path, protocol, fragment);
    }

    /// <summary>
    /// Gives room for a payload that fits in one packet, right in the interface's queue, or an empty span while that is
    /// full. The interface's <see cref="NetworkInterface.EndPacket"/> sends it.
    /// </summary>
    public Span<byte> Begin(in IpPath path, IpProtocol protocol, int length, Fragment? fragment = null)
    {
        int headerSize = path.HeaderSize + (fragment is null || path.Destination.IsV4 ? 0 : Ipv6.FragmentHeaderSize);
        Span<byte> packet = path.Interface.BeginPacket(path.NextHop, headerSize + length);
        if (packet.IsEmpty)
        {
            stack.Count(Counter.CardFull);
            return default;
        }

        WriteHeader(packet, path, protocol, fragment);
        return packet[headerSize..];
    }

    /// <summary>Sends a datagram, in fragments if it must. Fails with NoBufferSpace while the queue is full.</summary>
    public Result Send(in IpPath path, IpProtocol protocol, ReadOnlySpan<byte> payload)
    {
        bool isV4 = path.Destination.IsV4;
        if (payload.IsEmpty || payload.Length > ushort.MaxValue - (isV4 ? Ipv4.HeaderSize : 0))
            return KernelError.MessageTooLong;

        bool fits = payload.Length <= path.LargestPayload;
        int step = fits ? payload.Length : (path.LargestPayload - (isV4 ? 0 : Ipv6.FragmentHeaderSize)) & ~7;
        uint id = ++_lastId;
        for (int offset = 0; offset < payload.Length; offset += step)
        {
            ReadOnlySpan<byte> part = payload.Slice(offset, Math.Min(step, payload.Length - offset));
            Fragment? fragment = fits && !isV4 ? null : new Fragment(id, offset, offset + step < payload.Length);
            if (!part.TryCopyTo(Begin(path, protocol, part.Length, fragment)))
                return KernelError.NoBufferSpace;
            path.Interface.EndPacket();
        }

        return Result.Ok;
    }

    public void Receive(NetworkInterface link, ReadOnlySpan<byte> bytes)
    {
        if (!TryParse(bytes, isQuoted: false, out IpPacket packet) || !(link.IsLoopback || IsPlausible(link, packet)))
        {
            stack.Count(Counter.MalformedPackets);
            return;
        }

        packet.Interface = link;
        packet.IsUnicast = link.IsLoopback || stack.Routes.IsLocal(packet.Destination);
        if (!packet.IsUnicast && !IsForGroup(link, packet.Destination))
            stack.Count(Counter.NotForUs);
        else if (packet.Fragment is null || _reassembler.TryComplete(ref packet))
            Deliver(packet);
    }

    private static bool IsForGroup(NetworkInterface link, IpAddress destination)
    {
        foreach (InterfaceAddress own in link.Addresses)
        {
            if (!own.Address.IsV4 && own.Address.SolicitedNode == destination)
                return true;
        }

        return destination == IpAddress.AllNodes || link.IsBroadcast(destination);
    }

    /// <summary>
    /// Nothing from outside may pass for a packet of this machine's, or have many machines for its sender.
    /// </summary>
    private bool IsPlausible(NetworkInterface link, in IpPacket packet) =>
        !packet.Destination.IsLoopback && !packet.Source.IsMulticast && !link.IsBroadcast(packet.Source)
        && !stack.Routes.IsLocal(packet.Source);

    private void Deliver(in IpPacket packet)
    {
        foreach (RawSocket socket in stack.RawSockets)
            socket.Offer(packet);

        if (packet.Protocol == IpProtocol.Tcp)
            stack.Tcp.Receive(packet);
        else if (packet.Protocol == IpProtocol.Udp)
            stack.Udp.Receive(packet);
        else if (packet.Protocol == Icmp.ProtocolFor(packet.Source))
            stack.Icmp.Receive(packet);
        else
            stack.Count(Counter.UnknownProtocols);
    }
}
