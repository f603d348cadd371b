namespace KeOS.Cosmos.Network;

/// <summary>Asks for the hardware addresses of IPv4 neighbours, and answers them (RFC 826).</summary>
internal static class Arp
{
    private const int Size = 28;
    private const int OperationOffset = 6, SenderOffset = 8, TargetOffset = 18;
    private const ushort Request = 1, Reply = 2;

    /// <summary>Says that the addresses are Ethernet's and IPv4's, and how long they are.</summary>
    private static ReadOnlySpan<byte> Kinds => [0, 1, 8, 0, MacAddress.Size, 4];

    /// <summary>False if the packet is malformed.</summary>
    public static bool Receive(EthernetInterface link, ReadOnlySpan<byte> packet)
    {
        if (packet.Length < Size || !packet.StartsWith(Kinds) || MacAddress.Read(packet[SenderOffset..]).IsGroup)
            return false;

        var senderMac = MacAddress.Read(packet[SenderOffset..]);
        var sender = IpAddress.Read4(packet[(SenderOffset + MacAddress.Size)..]);
        var target = IpAddress.Read4(packet[(TargetOffset + MacAddress.Size)..]);
        bool asksForUs = packet.Get16(OperationOffset) == Request && link.Owns(target);
        if (asksForUs)
            Send(link, Reply, target, senderMac, sender);
        if (!sender.IsAny)
            link.Neighbours.Learn(sender, senderMac, mayAdd: asksForUs);
        return true;
    }

    public static void Ask(EthernetInterface link, IpAddress target) =>
        Send(link, Request, link.ChooseSource(target, target) ?? IpAddress.Any4, MacAddress.Broadcast, target);

    private static void Send(EthernetInterface link, ushort operation, IpAddress own, MacAddress to, IpAddress target)
    {
        Span<byte> packet = link.BeginFrame(to, EthernetInterface.ArpType, Size);
        if (packet.IsEmpty)
            return;
        Kinds.CopyTo(packet);
        packet.Put16(OperationOffset, operation);
        link.HardwareAddress.Write(packet[SenderOffset..]);
        own.Write(packet[(SenderOffset + MacAddress.Size)..]);
        (operation == Reply ? to : default).Write(packet[TargetOffset..]);
        target.Write(packet[(TargetOffset + MacAddress.Size)..]);
        link.EndPacket();
    }
}
