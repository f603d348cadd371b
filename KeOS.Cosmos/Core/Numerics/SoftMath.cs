namespace KeOS.Cosmos.Core;

/// <summary>
/// What <see cref="Math"/> asks of a C library, good to 12 digits. The x87 has these functions, but it holds a
/// user program's state. Nothing here may call a member of <see cref="Math"/> that would lead back to it.
/// </summary>
internal static class SoftMath
{
    private const double FirstWithoutFraction = 1L << 52;
    private const double Ln2High = 0.693147180369123816490;
    private const double Ln2Low = 1.90821492927058770002e-10;
    private const double Ln10 = 2.302585092994045684;

    /// <summary>What <see cref="Math.PI"/> lacks of π.</summary>
    private const double PiLow = 1.2246467991473532e-16;

    /// <summary>Up to here a power is multiplied out, which is exact for small numbers.</summary>
    private const int LargestMultipliedPower = 64;
    private const int Terms = 24;

    public static double Floor(double x) => Truncate(x) is var whole && whole > x ? whole - 1 : whole;

    public static double Ceiling(double x) => -Floor(-x);

    public static double Split(double x, out double whole) =>
        Math.CopySign(double.IsInfinity(whole = Truncate(x)) ? 0 : x - whole, x);

    public static float Split(float x, out float whole)
    {
        double fraction = Split(x, out double exact);
        whole = (float)exact;
        return (float)fraction;
    }

    public static double Remainder(double x, double y)
    {
        if (!double.IsFinite(x) || double.IsNaN(y) || y == 0)
            return double.NaN;

        // Long division in base two, in which every subtraction is exact.
        double rest = Math.Abs(x), divisor = Math.Abs(y);
        while (rest >= divisor)
        {
            double part = Math.ScaleB(divisor, Math.ILogB(rest) - Math.ILogB(divisor));
            rest -= part > rest ? part / 2 : part;
        }

        return Math.CopySign(rest, x);
    }

    public static double Exp(double x)
    {
        if (!(Math.Abs(x) < 1000))
            return x < 0 ? 0 : x * double.PositiveInfinity;
        double doublings = Floor((x / Ln2High) + 0.5);
        double rest = x - (doublings * Ln2High) - (doublings * Ln2Low), sum = 1;
        for (int n = Terms; n > 0; n--)
            sum = 1 + (sum * rest / n);
        return Math.ScaleB(sum, (int)doublings);
    }

    public static double Log(double x)
    {
        if (!(x > 0 && double.IsFinite(x)))
            return x == 0 ? double.NegativeInfinity : x > 0 ? x : double.NaN;
        int exponent = Math.ILogB(x) + (Math.ScaleB(x, -Math.ILogB(x)) > 1.5 ? 1 : 0);
        double mantissa = Math.ScaleB(x, -exponent), ratio = (mantissa - 1) / (mantissa + 1);
        return (exponent * Ln2High) + ((exponent * Ln2Low) + (2 * ratio * OddSeries(ratio * ratio)));
    }

    public static double Log2(double x) => double.IsPow2(x) ? Math.ILogB(x) : Log(x) / (Ln2High + Ln2Low);

    public static double Log10(double x)
    {
        double estimate = Log(x) / Ln10, nearest = Floor(estimate + 0.5);
        return Math.Abs(estimate - nearest) < 1e-12 && Pow(10, nearest) == x ? nearest : estimate;
    }

    public static double Pow(double x, double y)
    {
        if (x == 1 || y == 0 || (x == -1 && double.IsInfinity(y)))
            return 1;
        bool isWhole = y == Truncate(y);
        if (isWhole && (Math.Abs(y) <= LargestMultipliedPower || double.IsPow2(Math.Abs(x)))
            && Math.Abs(y) <= int.MaxValue && Multiply(x, (int)Math.Abs(y)) is var product && double.IsNormal(product))
            return y < 0 ? 1 / product : product;

        double magnitude = Exp(y * Log(isWhole || double.IsInfinity(x) ? Math.Abs(x) : x));
        return isWhole && Math.Abs(Remainder(y, 2)) == 1 ? Math.CopySign(magnitude, x) : magnitude;
    }

    public static double Sin(double x) => x == 0 ? x : Wave(x, phase: 0);

    public static double Cos(double x) => Wave(x, phase: 1);

    public static double Tan(double x) => Sin(x) / Cos(x);

    public static double Atan(double x)
    {
        if (Math.Abs(x) > 1)
            return Math.CopySign(Math.PI / 2, x) - Atan(1 / x);

        // Half the angle has a tangent under 0.42, for which the series is short.
        double half = x / (1 + Math.Sqrt(1 + (x * x)));
        return 2 * half * OddSeries(-half * half);
    }

    public static double Atan2(double y, double x)
    {
        bool isDiagonal = double.IsInfinity(x) && double.IsInfinity(y);
        double acute = y == 0 && x == 0 ? 0 : Atan(isDiagonal ? 1 : Math.Abs(y / x));
        return Math.CopySign(double.IsNegative(x) ? Math.PI - acute : acute, y);
    }

    public static double Asin(double x) => Atan2(x, Math.Sqrt((1 - x) * (1 + x)));

    public static double Acos(double x) => Atan2(Math.Sqrt((1 - x) * (1 + x)), x);

    private static double Truncate(double x) => Math.Abs(x) < FirstWithoutFraction ? Math.CopySign((long)x, x) : x;

    private static double Multiply(double x, int times)
    {
        double product = 1;
        for (; times != 0; times >>= 1, x *= x)
            product *= (times & 1) != 0 ? x : 1;
        return product;
    }

    /// <summary>1 + x/3 + x²/5 + …, from which both the logarithm and the arc tangent follow.</summary>
    private static double OddSeries(double x)
    {
        double sum = 0;
        for (int n = Terms; n >= 0; n--)
            sum = (1.0 / ((2 * n) + 1)) + (sum * x);
        return sum;
    }

    /// <summary>The sine, so many quarter turns further on. Angles far beyond 10⁹ lose digits.</summary>
    private static double Wave(double x, int phase)
    {
        const double Quarter = Math.PI / 2;
        double rest = Remainder(x, Quarter);
        rest -= Math.Abs(rest) > Quarter / 2 ? Math.CopySign(Quarter, x) : 0;
        double quarters = Floor(((x - rest) / Quarter) + 0.5);
        rest = Remainder(rest - (quarters * (PiLow / 2)), Math.Tau);
        int quadrant = ((int)Remainder(quarters, 4) + phase) & 3;

        double term = quadrant % 2 == 0 ? rest : 1, sum = term;
        for (int power = quadrant % 2 == 0 ? 3 : 2; power <= 2 * Terms; power += 2)
            sum += term *= -rest * rest / (power * (power - 1));
        return quadrant < 2 ? sum : -sum;
    }
}
