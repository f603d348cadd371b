using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>A socket of <c>udp(7)</c>.</summary>
internal sealed class UdpSocket(NetworkStack stack, SocketKind kind) : DatagramSocket(stack, kind)
{
    protected override int HeaderSize => Udp.HeaderSize;

    protected override Result Take(Endpoint wanted) => Stack.Udp.Ports.Bind(this, wanted);

    protected override void Withdraw() => Stack.Udp.Ports.Unbind(this);

    protected override Result Transmit(in IpPath path, ushort port, Span<byte> datagram) =>
        port == 0 ? KernelError.InvalidArgument : Stack.Udp.Send(path, Local.Port, port, datagram);
}
