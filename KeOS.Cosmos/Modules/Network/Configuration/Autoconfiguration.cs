namespace KeOS.Cosmos.Network;

/// <summary>Gives an interface its IPv6 addresses and its router, and takes them away in time (RFC 4862).</summary>
internal sealed class Autoconfiguration(NetworkStack stack, EthernetInterface link) : Timed(stack)
{
    private const int PrefixLength = 64;
    private const int MostSolicitations = 3;
    private const long SolicitationInterval = 4 * Time.Second;
    private const long TrialLength = Time.Second;

    /// <summary>A forged advertisement cannot end an address sooner than this (section 5.5.3).</summary>
    private const long ShortestCut = 2 * 3600 * Time.Second;

    private int _solicitationCount;
    private long _solicitAt = Time.Never;
    private Route? _router;
    private long _routerExpiresAt = Time.Never;

    public void Start()
    {
        _ = link.Add(new InterfaceAddress(AddressIn(IpAddress.LinkLocalPrefix), PrefixLength));
        Solicit();
    }

    public void PutOnTrial(InterfaceAddress own)
    {
        own.TentativeUntil = Now + TrialLength;
        link.Discovery.AskForDuplicate(own.Address);
    }

    public void YieldDuplicate(InterfaceAddress own) => link.Remove(own);

    /// <summary>The first router is kept for as long as it goes on advertising itself.</summary>
    public void UseRouter(IpAddress router, int lifetimeSeconds)
    {
        _solicitAt = Time.Never;
        if (_router is null && lifetimeSeconds > 0)
        {
            var route = new Route(IpAddress.Any6, PrefixLength: 0, link, router);
            _router = Stack.Routes.Add(route).IsOk ? route : null;
        }

        if (_router?.Gateway == router)
            _routerExpiresAt = WakeBy(Now + (lifetimeSeconds * Time.Second));
    }

    public void UsePrefix(IpAddress prefix, bool isOnLink, uint lifetimeSeconds)
    {
        if (prefix.IsLinkLocal || prefix.High == 0)
            return;
        long expiresAt = lifetimeSeconds == uint.MaxValue ? Time.Never : Now + (lifetimeSeconds * Time.Second);
        IpAddress address = AddressIn(prefix);
        if (link.Find(address) is { } own)
            own.ExpiresAt = WakeBy(Math.Max(expiresAt, Math.Min(own.ExpiresAt, Now + ShortestCut)));

        // Half of the places stay for DHCP and the user, whatever routers say.
        else if (lifetimeSeconds > 0 && link.Addresses.Count < NetworkInterface.MostAddresses / 2)
            _ = link.Add(new(address, isOnLink ? PrefixLength : 128) { ExpiresAt = WakeBy(expiresAt) });
    }

    public override void OnAlarm()
    {
        if (_solicitAt <= Now)
            Solicit();
        if (_routerExpiresAt <= Now)
        {
            Stack.Routes.Remove(_router!);
            (_router, _routerExpiresAt) = (null, Time.Never);
        }

        link.Addresses.FindAll(own => own.ExpiresAt <= Now).ForEach(link.Remove);
        link.Addresses.ForEach(own => WakeBy(own.ExpiresAt));
        WakeBy(Math.Min(_solicitAt, _routerExpiresAt));
    }

    private IpAddress AddressIn(IpAddress prefix) => prefix with { Low = link.HardwareAddress.InterfaceIdentifier };

    private void Solicit()
    {
        link.Discovery.AskForRouters();
        _solicitAt = ++_solicitationCount < MostSolicitations ? WakeBy(Now + SolicitationInterval) : Time.Never;
    }
}
