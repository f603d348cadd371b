namespace KeOS.Cosmos.Network;

/// <summary>Where packets for a range of addresses go. Without a gateway, the range is on the link itself.</summary>
internal sealed record Route(IpAddress Prefix, int PrefixLength, NetworkInterface Interface, IpAddress? Gateway);
