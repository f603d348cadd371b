using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>One machine on a simulated network, at 10.0.0.N.</summary>
internal sealed class Station : IDisposable
{
    private readonly List<ARef<SocketFile>> _sockets = [];

    public Station(byte number, Func<long> clock, SimulatedCard.Cable cable)
    {
        (Stack, Card) = (new NetworkStack(clock, new WaitQueue()), new SimulatedCard(number) { OnSend = cable });
        Address = IpAddress.V4(0x0A00_0000u + number);
        using NetworkStack.Guard guard = Stack.Enter();
        Link = EthernetInterface.Attach(Stack, Card);
        Link.Add(new InterfaceAddress(Address, prefixLength: 24)).Expect();
    }

    public NetworkStack Stack { get; }

    public SimulatedCard Card { get; }

    public EthernetInterface Link { get; }

    public IpAddress Address { get; }

    public IpAddress LinkLocal => IpAddress.LinkLocalPrefix with { Low = Link.HardwareAddress.InterfaceIdentifier };

    /// <summary>A socket of version 6, which speaks version 4 too, and never waits.</summary>
    public SocketFile Open(SocketStyle style, ushort port = 0)
    {
        SocketFile socket = Keep(ARef.FromRaw(IpSocket.Make(Stack, new SocketKind(SocketAddress.V6, style, 0)).Value));
        if (port != 0)
            socket.Bind(IpAddress.Any6.At(port)).Expect();
        return socket;
    }

    public SocketFile Listen(ushort port, int backlog = 16)
    {
        SocketFile socket = Open(SocketStyle.Stream, port);
        socket.Listen(backlog).Expect();
        return socket;
    }

    public SocketFile Connect(IpAddress address, ushort port)
    {
        SocketFile socket = Open(SocketStyle.Stream);
        Assert.Equal(KernelError.InProgress, socket.Connect(address.At(port), mayWait: false).Error);
        return socket;
    }

    public SocketFile Accept(SocketFile listener) => Keep(listener.Accept(mayWait: false).Value);

    public void Close(SocketFile socket)
    {
        _sockets.RemoveAll(held => held.Value == socket);
        ARef.FromRaw(socket).Dispose();
    }

    public void Dispose()
    {
        _sockets.ForEach(held => held.Dispose());
        _sockets.Clear();
    }

    private SocketFile Keep(ARef<SocketFile> held)
    {
        held.Value.Flags |= OpenFlags.NonBlocking;
        _sockets.Add(held);
        return held.Value;
    }
}
