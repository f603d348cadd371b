namespace KeOS.Cosmos.Network;

/// <summary>An Ethernet address, in the low 48 bits.</summary>
internal readonly record struct MacAddress(ulong Value)
{
    public const int Size = 6;

    private const ulong GroupBit = 1UL << 40;
    private const ulong LocalBit = 2UL << 40;

    public static MacAddress Broadcast => new(0xFFFF_FFFF_FFFF);

    public bool IsGroup => (Value & GroupBit) != 0;

    /// <summary>The low half of the IPv6 addresses that are made from it (RFC 4291, appendix A).</summary>
    public ulong InterfaceIdentifier => ((Value ^ LocalBit) >> 24 << 40) | (0xFFFEUL << 24) | (Value & 0xFF_FFFF);

    public static MacAddress Read(ReadOnlySpan<byte> bytes) => new(((ulong)bytes.Get16(0) << 32) | bytes.Get32(2));

    /// <summary>Where a multicast goes (RFC 1112, 6.4, and RFC 2464, 7).</summary>
    public static MacAddress OfGroup(IpAddress group) =>
        new(group.IsV4 ? 0x0100_5E00_0000 | (group.Low & 0x7F_FFFF) : 0x3333_0000_0000UL | (uint)group.Low);

    public void Write(Span<byte> bytes)
    {
        bytes.Put16(0, (int)(Value >> 32));
        bytes.Put32(2, (uint)Value);
    }

    public override string ToString() => string.Join(':', $"{Value:x12}".Chunk(2).Select(pair => new string(pair)));
}
