using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>The two forms of a time. Each ends with its zone's distance from UTC, in quarters of an hour.</summary>
internal static class IsoTime
{
    public const int ShortLength = 7, LongLength = 17;

    /// <summary>A byte for each part, with the year counted from 1900 (ECMA-119, section 9.1.5).</summary>
    public static Timestamp FromShort(ReadOnlySpan<byte> bytes) =>
        Make(1900 + bytes[0], bytes[1], bytes[2], (((bytes[3] * 60) + bytes[4]) * 60) + bytes[5], bytes[6]);

    /// <summary>Decimal digits, from the century to the hundredth of a second (section 8.4.26.1).</summary>
    public static Timestamp FromLong(ReadOnlySpan<byte> bytes) => Make(
        (Pair(bytes, 0) * 100) + Pair(bytes, 2),
        Pair(bytes, 4),
        Pair(bytes, 6),
        (((Pair(bytes, 8) * 60) + Pair(bytes, 10)) * 60) + Pair(bytes, 12),
        bytes[16]);

    private static int Pair(ReadOnlySpan<byte> digits, int at) => ((digits[at] & 0xF) * 10) + (digits[at + 1] & 0xF);

    private static Timestamp Make(int year, int month, int day, int second, byte zone)
    {
        if (year is < 1900 or > 9000 || month is < 1 or > 12)
            return default;
        long days = (new DateTime(year, month, 1) - DateTime.UnixEpoch).Days + day - 1;
        return new Timestamp((days * 24 * 3600) + second - ((sbyte)zone * 15 * 60), 0);
    }
}
