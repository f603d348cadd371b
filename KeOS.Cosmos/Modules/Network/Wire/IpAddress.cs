using System.Globalization;

namespace KeOS.Cosmos.Network;

/// <summary>
/// An address of either version. An IPv4 address is kept as <c>::ffff:a.b.c.d</c>, as dual-stack sockets show it, so
/// that most of the stack need not care. The length of a prefix counts the bits of its own version.
/// </summary>
internal readonly record struct IpAddress(ulong High, ulong Low)
{
    private const ulong V4Mark = 0xFFFF;

    public static IpAddress Any6 => default;

    public static IpAddress Any4 => V4(0);

    public static IpAddress Loopback6 => new(0, 1);

    public static IpAddress Loopback4 => V4(0x7F00_0001);

    public static IpAddress Broadcast => V4(uint.MaxValue);

    public static IpAddress AllNodes => new(0xFF02UL << 48, 1);

    public static IpAddress AllRouters => new(0xFF02UL << 48, 2);

    public static IpAddress LinkLocalPrefix => new(0xFE80UL << 48, 0);

    public bool IsV4 => High == 0 && Low >> 32 == V4Mark;

    public bool IsAny => High == 0 && Low is 0 or (V4Mark << 32);

    public bool IsLoopback => IsV4 ? (uint)Low >> 24 == 127 : this == Loopback6;

    public bool IsMulticast => IsV4 ? (uint)Low >> 28 == 0xE : High >> 56 == 0xFF;

    /// <summary>Whether it is an IPv6 address that means something on one link only.</summary>
    public bool IsLinkLocal => High >> 54 == LinkLocalPrefix.High >> 54 || High >> 48 == AllNodes.High >> 48;

    /// <summary>Its length in a packet, in bytes.</summary>
    public int Size => IsV4 ? 4 : 16;

    public int Bits => 8 * Size;

    /// <summary>The wildcard of its version.</summary>
    public IpAddress Wildcard => IsV4 ? Any4 : Any6;

    /// <summary>The multicast group at which its owner is asked for a hardware address (RFC 4291, 2.7.1).</summary>
    public IpAddress SolicitedNode => new(AllNodes.High, 0x1_FF00_0000 | (Low & 0xFF_FFFF));

    public static IpAddress V4(uint value) => new(0, (V4Mark << 32) | value);

    public static IpAddress Read4(ReadOnlySpan<byte> bytes) => V4(bytes.Get32(0));

    public static IpAddress Read6(ReadOnlySpan<byte> bytes) => new(bytes.Get64(0), bytes.Get64(8));

    /// <summary>Reads four decimal numbers with dots between them.</summary>
    public static IpAddress? ParseV4(string text)
    {
        string[] parts = text.Split('.');
        uint value = 0;
        foreach (string part in parts)
        {
            if (!byte.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out byte number))
                return null;
            value = (value << 8) | number;
        }

        return parts.Length == 4 ? V4(value) : null;
    }

    /// <summary>Writes it as a packet of its own version has it.</summary>
    public void Write(Span<byte> bytes)
    {
        if (IsV4)
            bytes.Put32(0, (uint)Low);
        else
            Write6(bytes);
    }

    public void Write6(Span<byte> bytes)
    {
        bytes.Put64(0, High);
        bytes.Put64(8, Low);
    }

    /// <summary>Clears all but the first bits.</summary>
    public IpAddress Prefix(int length)
    {
        int cleared = Bits - length;
        return cleared >= 128 ? default
            : cleared >= 64 ? new(High >> (cleared - 64) << (cleared - 64), 0)
            : new(High, Low >> cleared << cleared);
    }

    public bool SharesPrefix(IpAddress other, int length) =>
        IsV4 == other.IsV4 && Prefix(length) == other.Prefix(length);

    public override string ToString()
    {
        (ulong high, ulong low) = this;
        return IsV4
            ? $"{(byte)(low >> 24)}.{(byte)(low >> 16)}.{(byte)(low >> 8)}.{(byte)low}"
            : string.Join(':', Enumerable.Range(0, 8).Select(
                at => $"{(ushort)((at < 4 ? high : low) >> (48 - (at % 4 * 16))):x}"));
    }
}
