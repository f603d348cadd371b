using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Network;

/// <summary>
/// A network card: puts packets in frames, and takes them out. A card whose driver throws is given up.
/// </summary>
internal sealed class EthernetInterface : NetworkInterface
{
    public const ushort Ipv4Type = 0x0800, ArpType = 0x0806, Ipv6Type = 0x86DD;

    private const int HeaderSize = 14;
    private const int TypeOffset = 2 * MacAddress.Size;

    private NetworkCard? _card;
    private bool _needsFlush;

    // The length of the frame that is being written on the card, or zero if the packet went elsewhere.
    private int _begun;

    private EthernetInterface(NetworkStack stack, NetworkCard card, int index)
        : base(stack, index, $"eth{index - 2}", NetworkCard.LongestFrame - HeaderSize)
    {
        (_card, HardwareAddress) = (card, MacAddress.Read(card.Address));
        (Neighbours, Autoconfiguration) = (new NeighbourTable(stack, this), new Autoconfiguration(stack, this));
        (Discovery, Dhcp) = (new NeighbourDiscovery(stack, this), new DhcpClient(stack, this));
    }

    public NeighbourTable Neighbours { get; }

    public NeighbourDiscovery Discovery { get; }

    public Autoconfiguration Autoconfiguration { get; }

    public DhcpClient Dhcp { get; }

    /// <summary>Adds an interface for a card, and starts IPv6 on it.</summary>
    public static EthernetInterface Attach(NetworkStack stack, NetworkCard card)
    {
        var link = new EthernetInterface(stack, card, stack.Interfaces.Count + 1);
        stack.Interfaces.Add(link);
        link.Autoconfiguration.Start();
        return link;
    }

    /// <summary>Stops using the card. The interface stays, and is down for good.</summary>
    public void Detach()
    {
        _card = null;
        SetUp(false);
    }

    public override void SetUp(bool isUp) => base.SetUp(isUp && _card is not null);

    public override Result Add(InterfaceAddress own)
    {
        Result added = base.Add(own);
        if (added.IsOk && !own.Address.IsV4)
            Autoconfiguration.PutOnTrial(own);
        return added;
    }

    public override Span<byte> BeginPacket(IpAddress nextHop, int length)
    {
        MacAddress? destination = nextHop.IsMulticast ? MacAddress.OfGroup(nextHop)
            : IsBroadcast(nextHop) ? MacAddress.Broadcast
            : Neighbours.Resolve(nextHop);
        _begun = 0;
        return destination is { } known
            ? BeginFrame(known, nextHop.IsV4 ? Ipv4Type : Ipv6Type, length)
            : Neighbours.Hold(nextHop, length);
    }

    /// <summary>Gives room for what a frame carries. <see cref="EndPacket"/> sends it.</summary>
    public Span<byte> BeginFrame(MacAddress destination, ushort type, int length)
    {
        _begun = 0;
        try
        {
            Span<byte> frame = IsUp ? _card!.BeginSend() : default;
            if (frame.IsEmpty)
                return default;
            destination.Write(frame);
            HardwareAddress.Write(frame[MacAddress.Size..]);
            frame.Put16(TypeOffset, type);
            _begun = HeaderSize + length;
            return frame[HeaderSize.._begun];
        }
        catch (Exception failure)
        {
            GiveUp(failure);
            return default;
        }
    }

    public override void EndPacket()
    {
        if (_begun == 0)
            return;
        (Sent, _needsFlush) = ((Sent.Packets + 1, Sent.Bytes + _begun), true);
        try
        {
            _card?.EndSend(_begun);
        }
        catch (Exception failure)
        {
            GiveUp(failure);
        }
    }

    public override void Flush()
    {
        if (!_needsFlush)
            return;
        _needsFlush = false;
        try
        {
            _card?.Flush();
        }
        catch (Exception failure)
        {
            GiveUp(failure);
        }
    }

    public override bool Receive(int most)
    {
        for (; most > 0 && NextFrame() is { IsEmpty: false } frame; most--)
        {
            (Received, _needsFlush) = ((Received.Packets + 1, Received.Bytes + frame.Length), true);
            if (IsUp)
                Receive(frame);
        }

        return most == 0;
    }

    private ReadOnlySpan<byte> NextFrame()
    {
        try
        {
            return _card is null ? default : _card.Receive();
        }
        catch (Exception failure)
        {
            GiveUp(failure);
            return default;
        }
    }

    private void Receive(ReadOnlySpan<byte> frame)
    {
        if (frame.Length <= HeaderSize || frame.Length > NetworkCard.LongestFrame)
            Stack.Count(Counter.MalformedFrames);
        else if (MacAddress.Read(frame) is { IsGroup: false } destination && destination != HardwareAddress)
            Stack.Count(Counter.NotForUs);
        else if (frame.Get16(TypeOffset) is Ipv4Type or Ipv6Type)
            Stack.Ip.Receive(this, frame[HeaderSize..]);
        else if (frame.Get16(TypeOffset) != ArpType)
            Stack.Count(Counter.UnknownProtocols);
        else if (!Arp.Receive(this, frame[HeaderSize..]))
            Stack.Count(Counter.MalformedPackets);
    }

    private void GiveUp(Exception failure)
    {
        Log.Warn($"{Name}: the card is no longer used, because its driver threw {failure}");
        Detach();
    }
}
