using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// The requests of <c>rtnetlink(7)</c> that <c>ip</c> and <c>getifaddrs</c> make. The stack's lock is held.
/// </summary>
internal sealed class RouteRequests(NetworkStack stack)
{
    private const ushort NewLink = 16, GetLink = 18, SetLink = 19, NewAddress = 20, DeleteAddress = 21, GetAddress = 22;
    private const ushort NewRoute = 24, DeleteRoute = 25, GetRoute = 26, NewNeighbour = 28, GetNeighbour = 30;

    // The sizes of the structures that start the bodies, and the attributes that follow each.
    private const int LinkSize = 16, AddressSize = 8, RouteSize = 12;
    private const ushort LinkAddress = 1, LinkBroadcast = 2, LinkName = 3, LinkMtu = 4, LinkQueue = 13, LinkState = 16;
    private const ushort PeerAddress = 1, OwnAddress = 2, AddressLabel = 3, AddressBroadcast = 4;
    private const ushort RoutePrefix = 1, RouteInterface = 4, RouteGateway = 5, RouteSource = 7;
    private const ushort NeighbourAddress = 1, NeighbourHardware = 2;

    private const byte WholeWorld = 0, ThisLink = 253, ThisHost = 254;
    private const byte Unicast = 1;

    /// <summary>All things of one kind, of one family or of both. Null for a kind that is not known.</summary>
    public IEnumerable<NetlinkMessage>? Dump(ushort type, byte family)
    {
        bool IsWanted(IpAddress address) => family == 0 || family == SocketAddress.FamilyOf(address);

        return type switch
        {
            GetLink => stack.Interfaces.Select(Describe),
            GetAddress => stack.Interfaces
                .SelectMany(link => link.Addresses.Where(own => IsWanted(own.Address)).Select(own => (link, own)))
                .OrderBy(entry => !entry.own.Address.IsV4)
                .Select(entry => Describe(entry.link, entry.own)),
            GetRoute => stack.Routes.All.Where(route => IsWanted(route.Prefix)).Reverse().Select(Describe),
            GetNeighbour => stack.Interfaces.OfType<EthernetInterface>().SelectMany(link => link.Neighbours.All
                .Where(entry => IsWanted(entry.Address))
                .Select(entry => Describe(link, entry.Address, entry.Mac))),
            _ => null,
        };
    }

    /// <summary>Serves a request about one thing, which may have an answer.</summary>
    public Result Serve(ushort type, ReadOnlySpan<byte> body, out NetlinkMessage? answer)
    {
        answer = null;
        return type switch
        {
            NewLink or GetLink or SetLink =>
                body.Length < LinkSize ? KernelError.InvalidArgument : ServeLink(type, body, ref answer),
            NewAddress or DeleteAddress =>
                body.Length < AddressSize ? KernelError.InvalidArgument : ServeAddress(type, body),
            NewRoute or DeleteRoute or GetRoute =>
                body.Length < RouteSize ? KernelError.InvalidArgument : ServeRoute(type, body, ref answer),
            _ => KernelError.NotSupported,
        };
    }

    private static IpAddress? FindAddress(ReadOnlySpan<byte> attributes, ushort name) =>
        NetlinkMessage.Find(attributes, name) switch
        {
            { Length: 4 } bytes => IpAddress.Read4(bytes),
            { Length: 16 } bytes => IpAddress.Read6(bytes),
            _ => null,
        };

    private static int? FindNumber(ReadOnlySpan<byte> attributes, ushort name) =>
        MemoryMarshal.TryRead(NetlinkMessage.Find(attributes, name), out int number) ? number : null;

    private static NetlinkMessage Describe(NetworkInterface link)
    {
        const byte IsUnknown = 0, IsDown = 2, IsUp = 6;

        return new NetlinkMessage(NewLink)
            .Append(0, 0).Append(LinkFlags.HardwareOf(link)).Append(link.Index)
            .Append(LinkFlags.Of(link)).Append<int>(0)
            .With(LinkName, link.Name).With(LinkMtu, link.Mtu).With(LinkQueue, LinkFlags.QueueLength)
            .With(LinkState, [link.IsLoopback ? IsUnknown : link.IsUp ? IsUp : IsDown])
            .With(LinkAddress, link.HardwareAddress)
            .With(LinkBroadcast, link.IsLoopback ? default : MacAddress.Broadcast);
    }

    private static NetlinkMessage Describe(NetworkInterface link, InterfaceAddress own)
    {
        const int Tentative = 0x40, Permanent = 0x80;

        IpAddress address = own.Address;
        int flags = (link.Owns(address) ? 0 : Tentative) | (own.ExpiresAt == Time.Never ? Permanent : 0);
        byte scope = address.IsLoopback ? ThisHost : address.IsLinkLocal ? ThisLink : WholeWorld;
        return new NetlinkMessage(NewAddress)
            .Append((byte)SocketAddress.FamilyOf(address), (byte)own.PrefixLength, (byte)flags, scope)
            .Append(link.Index)
            .With(PeerAddress, address)
            .With(OwnAddress, address.IsV4 ? address : null)
            .With(AddressBroadcast, link.IsLoopback ? null : own.Broadcast)
            .With(AddressLabel, address.IsV4 ? link.Name : null);
    }

    private static NetlinkMessage Describe(Route route)
    {
        const byte MainTable = 254, ByHand = 3;

        byte scope = route.Gateway is null && route.Prefix.IsV4 ? ThisLink : WholeWorld;
        return new NetlinkMessage(NewRoute)
            .Append((byte)SocketAddress.FamilyOf(route.Prefix), (byte)route.PrefixLength, 0, 0)
            .Append(MainTable, ByHand, scope, Unicast).Append<int>(0)
            .With(RoutePrefix, route.PrefixLength > 0 ? route.Prefix : null)
            .With(RouteGateway, route.Gateway)
            .With(RouteInterface, route.Interface.Index);
    }

    private static NetlinkMessage Describe(NetworkInterface link, IpAddress neighbour, MacAddress? mac)
    {
        const ushort Incomplete = 1, Reachable = 2;

        return new NetlinkMessage(NewNeighbour)
            .Append(SocketAddress.FamilyOf(neighbour)).Append(link.Index)
            .Append(mac is null ? Incomplete : Reachable).Append(0, Unicast)
            .With(NeighbourAddress, neighbour)
            .With(NeighbourHardware, mac);
    }

    private Result ServeLink(ushort type, ReadOnlySpan<byte> body, ref NetlinkMessage? answer)
    {
        ReadOnlySpan<int> words = MemoryMarshal.Cast<byte, int>(body);
        (int index, int flags, int changed) = (words[1], words[2], words[3]);
        NetworkInterface? link = index != 0
            ? stack.FindInterface(index)
            : stack.FindInterface(InterfaceControl.ReadName(NetlinkMessage.Find(body[LinkSize..], LinkName)));
        if (link is null)
            return type == NewLink ? KernelError.NotSupported : KernelError.NoSuchDevice;
        if (type == GetLink)
        {
            answer = Describe(link);
            return Result.Ok;
        }

        if (!NetlinkMessage.Find(body[LinkSize..], LinkAddress).IsEmpty)
            return KernelError.NotSupported;
        if ((changed & LinkFlags.Up) != 0)
            link.SetUp((flags & LinkFlags.Up) != 0);
        return FindNumber(body[LinkSize..], LinkMtu) is { } mtu ? link.SetMtu(mtu) : Result.Ok;
    }

    private Result ServeAddress(ushort type, ReadOnlySpan<byte> body)
    {
        if (stack.FindInterface(MemoryMarshal.Read<int>(body[sizeof(int)..])) is not { } link)
            return KernelError.NoSuchDevice;
        ReadOnlySpan<byte> attributes = body[AddressSize..];
        if ((FindAddress(attributes, OwnAddress) ?? FindAddress(attributes, PeerAddress)) is not { } address)
            return KernelError.InvalidArgument;
        if (type == NewAddress)
            return link.Add(new InterfaceAddress(address, prefixLength: body[1]));
        if (link.Find(address) is not { } own)
            return KernelError.AddressNotAvailable;
        link.Remove(own);
        return Result.Ok;
    }

    private Result ServeRoute(ushort type, ReadOnlySpan<byte> body, ref NetlinkMessage? answer)
    {
        ReadOnlySpan<byte> attributes = body[RouteSize..];
        IpAddress prefix = FindAddress(attributes, RoutePrefix)
            ?? (body[0] == SocketAddress.V6 ? IpAddress.Any6 : IpAddress.Any4);
        IpAddress? gateway = FindAddress(attributes, RouteGateway);
        NetworkInterface? link = null;
        if (FindNumber(attributes, RouteInterface) is { } index && (link = stack.FindInterface(index)) is null)
            return KernelError.NoSuchDevice;
        if (type == DeleteRoute)
            return stack.Routes.Remove(prefix, length: body[1], link, gateway);
        if (type == NewRoute)
            return body[7] == Unicast ? stack.Routes.Add(prefix, body[1], link, gateway) : KernelError.NotSupported;

        if (stack.Routes.Find(prefix, prefix.Wildcard, link).Fails(out IpPath path, out KernelError error))
            return error;
        answer = Describe(new Route(prefix, prefix.Bits, path.Interface, path.NextHop == prefix ? null : path.NextHop))
            .With(RouteSource, path.Source);
        return Result.Ok;
    }
}
