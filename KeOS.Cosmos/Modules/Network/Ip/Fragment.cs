namespace KeOS.Cosmos.Network;

/// <summary>Says which datagram a packet is a part of, where it goes in it, and whether more follows.</summary>
internal readonly record struct Fragment(uint Id, int Offset, bool HasMore);
