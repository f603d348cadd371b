namespace KeOS.Cosmos.Core;

/// <summary>Sizes for people to read.</summary>
public static class SizeText
{
    private const string Units = "KMGTP";

    /// <summary>Such as 512, 4.0K or 37M, rounded up.</summary>
    public static string Short(long bytes)
    {
        int power = Math.Min((int)long.Log2(Math.Max(bytes, 1)) / 10, Units.Length);
        if (power == 0)
            return $"{bytes}";
        long tenths = (long)((((Int128)bytes * 10) + (1L << (10 * power)) - 1) >> (10 * power));
        return (tenths < 100 ? $"{tenths / 10}.{tenths % 10}" : $"{(tenths + 9) / 10}") + Units[power - 1];
    }
}
