namespace KeOS.Cosmos.Core;

// The circular functions and their inverses.
internal static partial class SoftMath
{
    private static Wide QuarterTurn => new(1.5707963267948966, 6.123233995736766e-17);

    /// <summary>2/π in binary: one word before the point, and enough after it for the largest double.</summary>
    private static ReadOnlySpan<ulong> TwoOverPi =>
    [
        0x0000000000000000, 0xA2F9836E4E441529, 0xFC2757D1F534DDC0, 0xDB6295993C439041, 0xFE5163ABDEBBC561,
        0xB7246E3A424DD2E0, 0x06492EEA09D1921C, 0xFE1DEB1CB129A73E, 0xE88235F52EBB4484, 0xE99C7026B45F7E41,
        0x3991D639835339F4, 0x9C845F8BBDF9283B, 0x1FF897FFDE05980F, 0xEF2F118B5A0A6D1F, 0x6D367ECF27CB09B7,
        0x4F463F669E5FEA2D, 0x7527BAC7EBE5F17B, 0x3D0739F78A5292EA, 0x6BFB5FB11F8D5D08, 0x56033046FC7B6BAB,
        0xF0CFBC209AF4361D,
    ];

    public static double Sin(double x) => Math.Abs(x) < Tiny ? x : Wave(Reduce(x, out int quarters), quarters).High;

    public static double Cos(double x) => Wave(Reduce(x, out int quarters), quarters + 1).High;

    public static double Tan(double x)
    {
        Wide rest = Reduce(x, out int quarters);
        return Math.Abs(x) < Tiny ? x : (Wave(rest, quarters) / Wave(rest, quarters + 1)).High;
    }

    public static double Atan(double x) => Atan2(x, 1);

    public static double Asin(double x) => Math.Abs(x) < Tiny ? x : Angle(x, OtherSide(x));

    public static double Acos(double x) => Angle(OtherSide(x), x);

    public static double Atan2(double y, double x)
    {
        if (double.IsNaN(x) || double.IsNaN(y))
            return double.NaN;
        if (double.IsInfinity(x) || double.IsInfinity(y))
            return Angle(Math.CopySign(double.IsFinite(y) ? 0 : 1, y), Math.CopySign(double.IsFinite(x) ? 0 : 1, x));
        if (y == 0)
            return Angle(y, Math.CopySign(1, x));
        if (x > 0 && Math.Abs(y / x) < Tiny * Tiny)
            return y / x;

        int exponent = Math.ILogB(Math.Max(Math.Abs(x), Math.Abs(y)));
        return Angle(Math.ScaleB(y, -exponent), Math.ScaleB(x, -exponent));
    }

    /// <summary>√(1 − x²).</summary>
    private static Wide OtherSide(double x) => (Wide.Sum(1, -x) * Wide.Sum(1, x)).Sqrt();

    /// <summary>The angle of a point that is neither very near the origin nor very far from it.</summary>
    private static double Angle(Wide y, Wide x)
    {
        Wide rise = y.High < 0 ? -y : y, run = x.High < 0 ? -x : x;
        bool isSteep = rise.High > run.High;
        Wide slope = isSteep ? run / rise : rise / run;

        // A quarter of the angle has a tangent under 0.2, for which the series is short.
        for (int halving = 0; halving < 2; halving++)
            slope /= 1 + (1 + (slope * slope)).Sqrt();
        Wide angle = 4 * slope * OddSeries(-slope * slope);
        angle = isSteep ? QuarterTurn - angle : angle;
        return Math.CopySign((double.IsNegative(x.High) ? (2 * QuarterTurn) - angle : angle).High, y.High);
    }

    /// <summary>The sine of a small angle and so many quarter turns.</summary>
    private static Wide Wave(Wide angle, int quarters)
    {
        bool isSine = quarters % 2 == 0;
        Wide square = angle * angle;
        double tail = 1;
        int power = isSine ? 23 : 22;
        for (; power > 9; power -= 2)
            tail = 1 - (tail * square.High / (power * (power - 1)));
        Wide sum = tail;
        for (; power > 1; power -= 2)
            sum = 1 - (sum * square / (power * (power - 1)));
        sum = isSine ? sum * angle : sum;
        return (quarters & 2) == 0 ? sum : -sum;
    }

    /// <summary>
    /// Splits an angle into quarter turns, from 0 to 3, and a rest of at most π/4. It multiplies by only those bits
    /// of 2/π that matter: earlier ones give whole turns (Payne and Hanek, "Radian reduction", 1983).
    /// </summary>
    private static Wide Reduce(double x, out int quarters)
    {
        quarters = 0;
        if (Math.Abs(x) <= Math.PI / 4 || !double.IsFinite(x))
            return double.IsFinite(x) ? x : double.NaN;

        int exponent = Math.ILogB(x) - 52, first = exponent + 62;
        ulong mantissa = (ulong)Math.ScaleB(Math.Abs(x), -exponent);
        UInt128 low = Math.BigMul(mantissa, BitsOfTwoOverPi(first + 128));
        UInt128 high = (new UInt128(BitsOfTwoOverPi(first), BitsOfTwoOverPi(first + 64)) * mantissa) + (low >> 64);

        // The top two bits count quarters. Read with a sign, the others are the distance to the nearest quarter.
        var fraction = (Int128)((high << 2) | ((ulong)low >> 62));
        quarters = (int)(high >> 126) + (fraction < 0 ? 1 : 0);
        Wide rest = (int)(fraction >> 96);
        for (int shift = 64; shift >= 0; shift -= 32)
            rest = rest.ScaleB(32) + (uint)(fraction >> shift);
        rest = rest.ScaleB(-128) * QuarterTurn;
        quarters = (x < 0 ? -quarters : quarters) & 3;
        return x < 0 ? -rest : rest;
    }

    private static ulong BitsOfTwoOverPi(int first) =>
        (ulong)(new UInt128(TwoOverPi[first / 64], TwoOverPi[(first / 64) + 1]) >> (64 - (first % 64)));
}
