namespace KeOS.Cosmos.Network;

/// <summary>
/// The headers of an IPv6 packet (RFC 8200). Of the extensions, only that for fragments has any effect.
/// </summary>
internal static class Ipv6
{
    public const int HeaderSize = 40;
    public const int FragmentHeaderSize = 8;

    private const int LengthOffset = 4, NextOffset = 6, HopLimitOffset = 7, SourceOffset = 8, DestinationOffset = 24;

    /// <summary>False if it is malformed. The packet that an ICMP error quotes may lack its end.</summary>
    public static bool TryParse(ReadOnlySpan<byte> bytes, bool isQuoted, out IpPacket packet)
    {
        packet = default;
        if (bytes.Length < HeaderSize)
            return false;
        int length = isQuoted ? bytes.Length : HeaderSize + bytes.Get16(LengthOffset);
        if (length > bytes.Length)
            return false;

        packet.Whole = bytes[..length];
        packet.Payload = bytes[HeaderSize..length];
        packet.Source = IpAddress.Read6(bytes[SourceOffset..]);
        packet.Destination = IpAddress.Read6(bytes[DestinationOffset..]);
        (packet.Protocol, packet.HopLimit) = ((IpProtocol)bytes[NextOffset], bytes[HopLimitOffset]);
        return !packet.Source.IsV4 && !packet.Destination.IsV4 && TryPassExtensions(ref packet);
    }

    /// <summary>Moves the payload on past extension headers, stopping after a fragment's.</summary>
    public static bool TryPassExtensions(ref IpPacket packet)
    {
        while (packet.Fragment is null && packet.Protocol
            is IpProtocol.HopByHopOptions or IpProtocol.Routing or IpProtocol.Fragment or IpProtocol.DestinationOptions)
        {
            ReadOnlySpan<byte> header = packet.Payload;
            int size = packet.Protocol == IpProtocol.Fragment || header.Length < 2 ? 8 : (header[1] + 1) * 8;

            // A routing header with places left to visit is for a router.
            if (size > header.Length || (packet.Protocol == IpProtocol.Routing && header[3] != 0))
                return false;
            if (packet.Protocol == IpProtocol.Fragment)
                packet.Fragment = new Fragment(header.Get32(4), header.Get16(2) & ~7, (header[3] & 1) != 0);
            packet.Protocol = (IpProtocol)header[0];
            packet.Payload = header[size..];
        }

        return true;
    }

    /// <summary>Fills in the start of a packet, with a second header if it is a fragment.</summary>
    public static void WriteHeader(Span<byte> packet, in IpPath path, IpProtocol protocol, Fragment? fragment)
    {
        packet.Put32(0, (6u << 28) | ((uint)path.TrafficClass << 20));
        packet.Put16(LengthOffset, packet.Length - HeaderSize);
        packet[NextOffset] = (byte)(fragment is null ? protocol : IpProtocol.Fragment);
        packet[HopLimitOffset] = path.HopLimit;
        path.Source.Write6(packet[SourceOffset..]);
        path.Destination.Write6(packet[DestinationOffset..]);
        if (fragment is not { } part)
            return;
        packet.Put16(HeaderSize, (int)protocol << 8);
        packet.Put16(HeaderSize + 2, part.Offset | (part.HasMore ? 1 : 0));
        packet.Put32(HeaderSize + 4, part.Id);
    }
}
