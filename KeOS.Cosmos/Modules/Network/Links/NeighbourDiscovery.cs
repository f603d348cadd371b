namespace KeOS.Cosmos.Network;

/// <summary>IPv6's messages between the machines of one link (RFC 4861).</summary>
internal sealed class NeighbourDiscovery(NetworkStack stack, EthernetInterface link)
{
    public const byte RouterSolicitation = 133, RouterAdvertisement = 134;
    public const byte NeighbourSolicitation = 135, NeighbourAdvertisement = 136;

    /// <summary>No router has passed a packet that still has this hop limit.</summary>
    private const byte OnThisLink = 255;

    private const int FlagsOffset = 4, TargetOffset = 8, NeighbourMessageSize = 24;
    private const int RouterLifetimeOffset = 6, SolicitationSize = 8, AdvertisementSize = 16;
    private const byte Solicited = 0x40, Overrides = 0x20;

    // An option is its type, its length in units, and its value.
    private const byte SourceAddressOption = 1, TargetAddressOption = 2, PrefixOption = 3, MtuOption = 5;
    private const int OptionUnit = 8;

    /// <summary>False if the message is malformed.</summary>
    public bool Receive(in IpPacket packet)
    {
        ReadOnlySpan<byte> message = packet.Payload;
        int size = message[0] == RouterAdvertisement ? AdvertisementSize : NeighbourMessageSize;
        if (packet.HopLimit != OnThisLink || message.Length < size || message[1] != 0 || !AreSound(message[size..]))
            return false;
        if (message[0] == RouterAdvertisement)
            return ReceiveFromRouter(packet.Source, message);

        var target = IpAddress.Read6(message[TargetOffset..]);
        if (target.IsMulticast || target.IsV4)
            return false;

        bool isAnswer = message[0] == NeighbourAdvertisement;
        MacAddress? mac = FindAddress(message[size..], isAnswer ? TargetAddressOption : SourceAddressOption);
        if (link.Find(target) is { } own && !link.Owns(target) && (isAnswer || packet.Source.IsAny))
            link.Autoconfiguration.YieldDuplicate(own);
        else if (isAnswer && mac is not null)
            link.Neighbours.Learn(target, mac.Value, mayAdd: false);
        else if (!isAnswer && link.Owns(target))
            Answer(packet.Source, mac, target);
        return true;
    }

    public void Ask(IpAddress target)
    {
        if (link.ChooseSource(target, target) is { } source)
            Send(NeighbourSolicitation, flags: 0, target, source, target.SolicitedNode);
    }

    /// <summary>Asks whether another machine has an address that this one wants (RFC 4862, 5.4).</summary>
    public void AskForDuplicate(IpAddress wanted) =>
        Send(NeighbourSolicitation, flags: 0, wanted, IpAddress.Any6, wanted.SolicitedNode);

    public void AskForRouters() =>
        Send(RouterSolicitation, flags: 0, target: default, IpAddress.Any6, IpAddress.AllRouters);

    private static bool AreSound(ReadOnlySpan<byte> options)
    {
        while (options is [_, > 0 and var units, ..] && units * OptionUnit <= options.Length)
            options = options[(units * OptionUnit)..];
        return options.IsEmpty;
    }

    private static MacAddress? FindAddress(ReadOnlySpan<byte> options, byte type)
    {
        while (!options.IsEmpty && options[0] != type)
            options = options[(options[1] * OptionUnit)..];
        return !options.IsEmpty && MacAddress.Read(options[2..]) is { IsGroup: false } mac ? mac : null;
    }

    private void Answer(IpAddress asker, MacAddress? askerMac, IpAddress own)
    {
        if (asker.IsAny)
        {
            Send(NeighbourAdvertisement, Overrides, own, own, IpAddress.AllNodes);
            return;
        }

        if (askerMac is not null)
            link.Neighbours.Learn(asker, askerMac.Value, mayAdd: true);
        Send(NeighbourAdvertisement, Solicited | Overrides, own, own, asker);
    }

    private bool ReceiveFromRouter(IpAddress router, ReadOnlySpan<byte> message)
    {
        const byte OnLink = 0x80, Autonomous = 0x40;

        if (!router.IsLinkLocal)
            return false;
        ReadOnlySpan<byte> options = message[AdvertisementSize..];
        if (FindAddress(options, SourceAddressOption) is { } mac)
            link.Neighbours.Learn(router, mac, mayAdd: true);
        link.Autoconfiguration.UseRouter(router, message.Get16(RouterLifetimeOffset));

        // Sections 4.6.2 and 4.6.4. The link's addresses are made from prefixes of 64 bits.
        for (; !options.IsEmpty; options = options[(options[1] * OptionUnit)..])
        {
            if (options is [MtuOption, ..])
                _ = link.SetMtu((int)options.Get32(4));
            else if (options is [PrefixOption, 4, 64, var flags, ..] && (flags & Autonomous) != 0)
                link.Autoconfiguration.UsePrefix(
                    IpAddress.Read6(options[16..]), (flags & OnLink) != 0, options.Get32(4));
        }

        return true;
    }

    private void Send(byte type, byte flags, IpAddress target, IpAddress source, IpAddress destination)
    {
        int size = type == RouterSolicitation ? SolicitationSize : NeighbourMessageSize;
        Span<byte> message = stackalloc byte[size + (source.IsAny ? 0 : OptionUnit)];
        message.Clear();
        (message[0], message[FlagsOffset]) = (type, flags);
        if (type != RouterSolicitation)
            target.Write6(message[TargetOffset..]);
        if (!source.IsAny)
        {
            (message[size], message[size + 1]) =
                (type == NeighbourAdvertisement ? TargetAddressOption : SourceAddressOption, 1);
            link.HardwareAddress.Write(message[(size + 2)..]);
        }

        _ = stack.Icmp.Send(new IpPath(link, source, destination, destination) { HopLimit = OnThisLink }, message);
    }
}
