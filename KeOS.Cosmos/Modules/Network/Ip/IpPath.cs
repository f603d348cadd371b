namespace KeOS.Cosmos.Network;

/// <summary>All that the IP layer needs to send a packet.</summary>
internal readonly record struct IpPath(
    NetworkInterface Interface, IpAddress Source, IpAddress Destination, IpAddress NextHop)
{
    public const byte UsualHopLimit = 64;

    public byte HopLimit { get; init; } = UsualHopLimit;

    public byte TrafficClass { get; init; }

    public int HeaderSize => Destination.IsV4 ? Ipv4.HeaderSize : Ipv6.HeaderSize;

    /// <summary>The most that one packet can carry without being cut into fragments.</summary>
    public int LargestPayload => Interface.Mtu - HeaderSize;
}
