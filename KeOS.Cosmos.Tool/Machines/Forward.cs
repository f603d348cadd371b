using System.Net;
using System.Net.Sockets;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>A port on the host's loopback address that leads to a port of the guest.</summary>
internal sealed record Forward(int HostPort, int GuestPort, bool IsUdp = false)
{
    /// <summary>A TCP port that nothing on the host uses just now, leading to a port of the guest.</summary>
    public static Forward FromAnyPort(int guestPort) => new(new Forward(0, guestPort).TryHostPort(), guestPort);

    /// <summary>
    /// Binds the host's port for a moment, since QEMU would not say why it cannot. Returns its number.
    /// </summary>
    public int TryHostPort()
    {
        using var socket = new Socket(
            AddressFamily.InterNetwork, IsUdp ? SocketType.Dgram : SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, HostPort));
            return ((IPEndPoint)socket.LocalEndPoint!).Port;
        }
        catch (SocketException failure)
        {
            throw new UserException($"Port {HostPort} of this computer cannot be forwarded: {failure.Message}.");
        }
    }
}
