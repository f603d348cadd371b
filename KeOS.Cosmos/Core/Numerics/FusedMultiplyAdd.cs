namespace KeOS.Cosmos.Core;

/// <summary>x · y + z with a single rounding, for CPUs that have no instruction for it.</summary>
internal static class FusedMultiplyAdd
{
    private const int FractionBits = 52;
    private const int SmallestExponent = -1074;

    /// <summary>
    /// The bit of an <see cref="Int128"/> at which both terms start, which leaves room for their sum.
    /// </summary>
    private const int Top = 124;

    public static float Of(float x, float y, float z)
    {
        // The product is exact. Making an inexact sum odd keeps the second rounding from taking it for a tie.
        Wide sum = Wide.Sum((double)x * y, z);
        long bits = BitConverter.DoubleToInt64Bits(sum.High);
        if (double.IsFinite(sum.High) && sum.Low != 0 && (bits & 1) == 0)
            bits += (sum.Low < 0) == (sum.High < 0) ? 1 : -1;
        return (float)BitConverter.Int64BitsToDouble(bits);
    }

    public static double Of(double x, double y, double z)
    {
        if (x == 0 || y == 0 || !double.IsFinite(x) || !double.IsFinite(y))
            return (x * y) + z;
        if (z == 0 || !double.IsFinite(z))
            return z == 0 ? x * y : z;

        Int128 product = (Int128)Mantissa(x) * Mantissa(y) << (Top - (2 * FractionBits));
        Int128 addend = (Int128)Mantissa(z) << (Top - FractionBits);
        int productExponent = Math.ILogB(x) + Math.ILogB(y), exponent = Math.Max(productExponent, Math.ILogB(z));
        Int128 sum = Shrink(product, exponent - productExponent) + Shrink(addend, exponent - Math.ILogB(z));
        return sum == 0 ? 0 : Math.CopySign(Round(Int128.Abs(sum), exponent - Top), Int128.Sign(sum));
    }

    private static long Mantissa(double x) => (long)Math.ScaleB(x, FractionBits - Math.ILogB(x));

    /// <summary>Shifts right, and sets the lowest bit if any were lost.</summary>
    private static Int128 Shrink(Int128 value, int bits)
    {
        bits = Math.Min(bits, 127);
        Int128 kept = value >> bits;
        return kept << bits == value ? kept : kept | 1;
    }

    private static double Round(Int128 value, int exponent)
    {
        // Keep two bits more than the result has: the half, and whether anything lies beyond it.
        int dropped = Math.Max((int)Int128.Log2(value) - FractionBits, SmallestExponent - exponent);
        long kept = (long)(dropped >= 2 ? Shrink(value, dropped - 2) : value << (2 - dropped));
        return Math.ScaleB((kept + 1 + ((kept >> 2) & 1)) >> 2, exponent + dropped);
    }
}
