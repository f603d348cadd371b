namespace KeOS.Cosmos.Network;

/// <summary>The header of an IPv4 packet (RFC 791, section 3.1). Its options are passed over.</summary>
internal static class Ipv4
{
    public const int HeaderSize = 20;

    private const int LengthOffset = 2, IdOffset = 4, FragmentOffset = 6, HopLimitOffset = 8, ProtocolOffset = 9;
    private const int ChecksumOffset = 10, SourceOffset = 12, DestinationOffset = 16;
    private const int DontFragment = 0x4000, MoreFragments = 0x2000, OffsetMask = 0x1FFF;

    /// <summary>False if it is malformed. The packet that an ICMP error quotes may lack its end.</summary>
    public static bool TryParse(ReadOnlySpan<byte> bytes, bool isQuoted, out IpPacket packet)
    {
        packet = default;
        if (bytes.Length < HeaderSize)
            return false;
        int headerSize = (bytes[0] & 0xF) * 4;
        int length = isQuoted ? bytes.Length : bytes.Get16(LengthOffset);
        if (headerSize < HeaderSize || headerSize > length || length > bytes.Length
            || (!isQuoted && Checksum.Of(bytes[..headerSize]) != 0))
            return false;

        packet.Whole = bytes[..length];
        packet.Payload = bytes[headerSize..length];
        packet.Source = IpAddress.Read4(bytes[SourceOffset..]);
        packet.Destination = IpAddress.Read4(bytes[DestinationOffset..]);
        (packet.Protocol, packet.HopLimit) = ((IpProtocol)bytes[ProtocolOffset], bytes[HopLimitOffset]);
        int place = bytes.Get16(FragmentOffset);
        if ((place & (MoreFragments | OffsetMask)) != 0)
            packet.Fragment = new(bytes.Get16(IdOffset), (place & OffsetMask) * 8, (place & MoreFragments) != 0);
        return true;
    }

    /// <summary>
    /// Fills in the start of a packet. Routers may cut it up further only if it has a fragment's number.
    /// </summary>
    public static void WriteHeader(Span<byte> packet, in IpPath path, IpProtocol protocol, Fragment? fragment)
    {
        (packet[0], packet[1]) = (0x40 | (HeaderSize / 4), path.TrafficClass);
        packet.Put16(LengthOffset, packet.Length);
        packet.Put16(IdOffset, (int)(fragment?.Id ?? 0));
        packet.Put16(
            FragmentOffset,
            fragment is { } part ? (part.Offset / 8) | (part.HasMore ? MoreFragments : 0) : DontFragment);
        (packet[HopLimitOffset], packet[ProtocolOffset]) = (path.HopLimit, (byte)protocol);
        packet.Put16(ChecksumOffset, 0);
        path.Source.Write(packet[SourceOffset..]);
        path.Destination.Write(packet[DestinationOffset..]);
        packet.Put16(ChecksumOffset, Checksum.Of(packet[..HeaderSize]));
    }
}
