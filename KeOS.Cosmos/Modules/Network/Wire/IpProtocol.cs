namespace KeOS.Cosmos.Network;

/// <summary>What an IP packet carries, by IANA's numbers.</summary>
internal enum IpProtocol : byte
{
    HopByHopOptions = 0,
    Icmp = 1,
    Tcp = 6,
    Udp = 17,
    Routing = 43,
    Fragment = 44,
    Icmpv6 = 58,
    DestinationOptions = 60,
}
