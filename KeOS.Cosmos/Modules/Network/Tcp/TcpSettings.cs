using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>
/// A socket's options at its three levels. Its connection shares them, and keeps them after it is closed.
/// </summary>
internal readonly record struct TcpSettings(SocketOptions Socket, IpOptions Ip, TcpOptions Tcp);
