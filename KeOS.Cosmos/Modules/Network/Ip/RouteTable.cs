namespace KeOS.Cosmos.Network;

/// <summary>
/// Decides where packets go: by the longest prefix among the interfaces' own subnets and the routes that have been
/// added. This machine is a host, and forwards nothing.
/// </summary>
internal sealed class RouteTable(NetworkStack stack)
{
    private const int MostRoutes = 256;

    private readonly List<Route> _added = [];
    private Route[]? _all;

    /// <summary>Changes whenever a path that was found earlier may have become wrong.</summary>
    public int Version { get; private set; }

    /// <summary>The routes of the interfaces that are up, with the longest prefixes first.</summary>
    public Route[] All => _all ??=
    [
        .. stack.Interfaces
            .Where(link => !link.IsLoopback)
            .SelectMany(link => link.Addresses.Select(
                own => new Route(own.Address.Prefix(own.PrefixLength), own.PrefixLength, link, Gateway: null)))
            .Concat(_added)
            .Where(route => route.Interface.IsUp)
            .Distinct()
            .OrderByDescending(route => route.PrefixLength),
    ];

    public void NoteChange() => (_all, Version) = (null, Version + 1);

    public Result Add(Route route)
    {
        if ((uint)route.PrefixLength > route.Prefix.Bits || route.Prefix.Prefix(route.PrefixLength) != route.Prefix
            || (route.Gateway is { } gateway && gateway.IsV4 != route.Prefix.IsV4))
            return KernelError.InvalidArgument;
        if (_added.Contains(route))
            return KernelError.FileExist;
        if (_added.Count == MostRoutes)
            return KernelError.NoSpace;
        _added.Add(route);
        NoteChange();
        return Result.Ok;
    }

    /// <summary>Adds a route as a program gives it, which may leave the interface to follow from the gateway.</summary>
    public Result Add(IpAddress prefix, int length, NetworkInterface? link, IpAddress? gateway)
    {
        if (gateway is { } router)
            link = Match(router, link) is { Gateway: null } direct ? direct.Interface : null;
        return link is not null ? Add(new Route(prefix, length, link, gateway))
            : gateway is null ? KernelError.NoSuchDevice
            : KernelError.NetworkUnreachable;
    }

    /// <summary>Removes the first added route that agrees with all that is given.</summary>
    public Result Remove(IpAddress prefix, int length, NetworkInterface? link, IpAddress? gateway)
    {
        Route? found = _added.Find(route => route == new Route(
            prefix, length, link ?? route.Interface, gateway ?? route.Gateway));
        if (found is null)
            return KernelError.NoSuchProcess;
        Remove(found);
        return Result.Ok;
    }

    public void Remove(Route route)
    {
        _added.Remove(route);
        NoteChange();
    }

    /// <summary>Whether an address is one of this machine's.</summary>
    public bool IsLocal(IpAddress address)
    {
        foreach (NetworkInterface link in stack.Interfaces)
        {
            if (link.Owns(address))
                return true;
        }

        return address.IsLoopback;
    }

    /// <param name="destination">Where to.</param>
    /// <param name="source">Where from. A wildcard leaves the choice to the interface.</param>
    /// <param name="through">The only interface that may be used, if there is such a rule.</param>
    public Result<IpPath> Find(IpAddress destination, IpAddress source, NetworkInterface? through = null)
    {
        if (!source.IsAny && source.IsV4 != destination.IsV4)
            return KernelError.NetworkUnreachable;
        if (IsLocal(destination))
        {
            IpAddress own = destination is { IsLoopback: true, IsV4: true } ? IpAddress.Loopback4 : destination;
            return stack.Loopback.IsUp
                ? new IpPath(stack.Loopback, source.IsAny ? own : source, destination, destination)
                : KernelError.NetworkUnreachable;
        }

        if (source.IsLoopback)
            return KernelError.InvalidArgument;
        bool isForLink = destination.IsMulticast || destination == IpAddress.Broadcast;
        Route? route = isForLink ? null : Match(destination, through);
        NetworkInterface? link = isForLink ? through ?? FirstCard() : route?.Interface;
        IpAddress nextHop = route?.Gateway ?? destination;
        return link is { IsUp: true } && (source.IsAny ? link.ChooseSource(destination, nextHop) : source) is { } chosen
            ? new IpPath(link, chosen, destination, nextHop)
            : KernelError.NetworkUnreachable;
    }

    /// <summary>The way back to the sender of a packet.</summary>
    public Result<IpPath> FindReturn(in IpPacket packet) => Find(
        packet.Source,
        packet.IsUnicast ? packet.Destination : packet.Source.Wildcard,
        packet.Source.IsLinkLocal ? packet.Interface : null);

    private NetworkInterface? FirstCard() =>
        stack.Interfaces.Find(static link => link is { IsUp: true, IsLoopback: false });

    private Route? Match(IpAddress destination, NetworkInterface? through)
    {
        foreach (Route route in All)
        {
            if (route.Prefix.SharesPrefix(destination, route.PrefixLength)
                && (through ?? route.Interface) == route.Interface)
                return route;
        }

        return null;
    }
}
