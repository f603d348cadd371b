using System.Numerics;

namespace KeOS.Cosmos.Network;

/// <summary>What a client needs of a DHCP server's message (RFC 2131, section 2, and RFC 2132).</summary>
internal sealed class DhcpMessage
{
    public const byte Discover = 1, Offer = 2, Request = 3, Acknowledgement = 5, Refusal = 6;

    private const byte FromClient = 1, FromServer = 2, Ethernet = 1;
    private const int TransactionOffset = 4, FlagsOffset = 10, ClientOffset = 12, OfferedOffset = 16;
    private const int HardwareOffset = 28, CookieOffset = 236, OptionsOffset = 240, ShortestMessage = 300;
    private const ushort AnswerByBroadcast = 0x8000;
    private const uint Cookie = 0x6382_5363;

    private const byte PadOption = 0, MaskOption = 1, RouterOption = 3, NameServersOption = 6, WantedOption = 50;
    private const byte LeaseOption = 51, TypeOption = 53, ServerOption = 54, WishesOption = 55, EndOption = 255;

    public byte Type { get; private set; }

    public IpAddress Address { get; private init; }

    public int PrefixLength { get; private set; } = 24;

    public IpAddress? Server { get; private set; }

    public IpAddress? Router { get; private set; }

    public List<IpAddress> NameServers { get; } = [];

    public uint LeaseSeconds { get; private set; } = uint.MaxValue;

    /// <summary>Null if it is malformed, or answers another client or another question.</summary>
    public static DhcpMessage? Parse(ReadOnlySpan<byte> bytes, uint transaction, MacAddress client)
    {
        if (bytes.Length < OptionsOffset || bytes[0] != FromServer || bytes.Get32(CookieOffset) != Cookie
            || bytes.Get32(TransactionOffset) != transaction || MacAddress.Read(bytes[HardwareOffset..]) != client)
            return null;

        var message = new DhcpMessage { Address = IpAddress.Read4(bytes[OfferedOffset..]) };
        for (bytes = bytes[OptionsOffset..].TrimStart(PadOption); bytes is [not EndOption, ..];)
        {
            if (bytes is not [_, var length, .. var rest] || length > rest.Length)
                return null;
            message.Read(bytes[0], rest[..length]);
            bytes = rest[length..].TrimStart(PadOption);
        }

        return message;
    }

    /// <param name="transaction">Ties the answer to the question.</param>
    /// <param name="client">The card's address.</param>
    /// <param name="basis">The offer to take up or the lease to renew. Without one, servers are asked for
    /// offers.</param>
    public static byte[] Compose(uint transaction, MacAddress client, DhcpMessage? basis)
    {
        byte[] bytes = new byte[ShortestMessage];
        Span<byte> message = bytes;
        (message[0], message[1], message[2]) = (FromClient, Ethernet, MacAddress.Size);
        message.Put32(TransactionOffset, transaction);
        client.Write(message[HardwareOffset..]);
        message.Put32(CookieOffset, Cookie);
        if (basis?.Type == Acknowledgement)
            basis.Address.Write(message[ClientOffset..]);
        else
            message.Put16(FlagsOffset, AnswerByBroadcast);

        ReadOnlySpan<byte> options =
        [
            TypeOption, 1, basis is null ? Discover : Request,
            WishesOption, 3, MaskOption, RouterOption, NameServersOption,
            .. basis?.Type == Offer ? Option(WantedOption, basis.Address) : [],
            .. basis is { Type: Offer, Server: { } server } ? Option(ServerOption, server) : [],
            EndOption,
        ];
        options.CopyTo(message[OptionsOffset..]);
        return bytes;
    }

    private static byte[] Option(byte code, IpAddress address)
    {
        byte[] option = [code, 4, 0, 0, 0, 0];
        address.Write(option.AsSpan(2));
        return option;
    }

    private void Read(byte code, ReadOnlySpan<byte> value)
    {
        const int MostNameServers = 3;

        switch (code, value.Length)
        {
            case (TypeOption, 1): Type = value[0]; break;
            case (MaskOption, 4): PrefixLength = BitOperations.LeadingZeroCount(~value.Get32(0)); break;
            case (LeaseOption, 4): LeaseSeconds = value.Get32(0); break;
            case (ServerOption, 4): Server = IpAddress.Read4(value); break;
            case (RouterOption, >= 4): Router = IpAddress.Read4(value); break;
            case (NameServersOption, _):
                for (; value.Length >= 4 && NameServers.Count < MostNameServers; value = value[4..])
                    NameServers.Add(IpAddress.Read4(value));
                break;
        }
    }
}
