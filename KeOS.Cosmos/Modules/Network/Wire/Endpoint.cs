namespace KeOS.Cosmos.Network;

/// <summary>An address and a port.</summary>
internal readonly record struct Endpoint(IpAddress Address, ushort Port);
