using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The C library's functions behind <see cref="Math"/>, good to about 13 digits. The x87 has them, but it holds a user
/// program's state.
/// </summary>
internal static unsafe class MathPlugs
{
    private const double FirstWithoutFraction = 1L << 52;
    private const double Ln2High = 0.693147180369123816490;
    private const double Ln2Low = 1.90821492927058770002e-10;
    private const double Ln10 = 2.302585092994045684;
    private const int Terms = 24;

    [RuntimeExport("floor")]
    private static double Floor(double x) => Truncate(x) is var whole && whole > x ? whole - 1 : whole;

    [RuntimeExport("ceil")]
    private static double Ceiling(double x) => -Floor(-x);

    [RuntimeExport("floorf")]
    private static float FloorSingle(float x) => (float)Floor(x);

    [RuntimeExport("ceilf")]
    private static float CeilingSingle(float x) => (float)Ceiling(x);

    [RuntimeExport("modf")]
    private static double Split(double x, double* whole) =>
        Math.CopySign(double.IsInfinity(*whole = Truncate(x)) ? 0 : x - *whole, x);

    [RuntimeExport("fmod")]
    private static double Remainder(double x, double y)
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

    [RuntimeExport("exp")]
    private static double Exp(double x)
    {
        if (!(Math.Abs(x) < 1000))
            return x < 0 ? 0 : x * double.PositiveInfinity;
        double doublings = Floor((x / Ln2High) + 0.5);
        double rest = x - (doublings * Ln2High) - (doublings * Ln2Low), sum = 1;
        for (int n = Terms; n > 0; n--)
            sum = 1 + (sum * rest / n);
        return Math.ScaleB(sum, (int)doublings);
    }

    [RuntimeExport("log")]
    private static double Log(double x)
    {
        if (!(x > 0 && double.IsFinite(x)))
            return x == 0 ? double.NegativeInfinity : x > 0 ? x : double.NaN;
        int exponent = Math.ILogB(x) + (Math.ScaleB(x, -Math.ILogB(x)) > 1.5 ? 1 : 0);
        double mantissa = Math.ScaleB(x, -exponent), ratio = (mantissa - 1) / (mantissa + 1), sum = 0;
        for (int n = Terms; n >= 0; n--)
            sum = (1.0 / ((2 * n) + 1)) + (sum * ratio * ratio);
        return (exponent * Ln2High) + ((exponent * Ln2Low) + (2 * ratio * sum));
    }

    [RuntimeExport("log2")]
    private static double Log2(double x) => double.IsPow2(x) ? Math.ILogB(x) : Log(x) / (Ln2High + Ln2Low);

    [RuntimeExport("log10")]
    private static double Log10(double x)
    {
        double estimate = Log(x) / Ln10, nearest = Floor(estimate + 0.5);
        return Power(10, nearest) == x ? nearest : estimate;
    }

    [RuntimeExport("pow")]
    private static double Power(double x, double y)
    {
        if (y != Truncate(y) || Math.Abs(y) > int.MaxValue)
            return x == 1 ? 1 : Exp(y * Log(y == Truncate(y) ? Math.Abs(x) : x));
        double product = 1;
        for (long bits = (long)Math.Abs(y); bits != 0; bits >>= 1, x *= x)
            product *= (bits & 1) != 0 ? x : 1;
        return y < 0 ? 1 / product : product;
    }

    [RuntimeExport("sin")]
    private static double Sine(double x) => Series(Remainder(x, Math.Tau), firstPower: 1);

    [RuntimeExport("cos")]
    private static double Cosine(double x) => Series(Remainder(x, Math.Tau), firstPower: 0);

    private static double Truncate(double x) => Math.Abs(x) < FirstWithoutFraction ? Math.CopySign((long)x, x) : x;

    private static double Series(double angle, int firstPower)
    {
        double term = firstPower == 0 ? 1 : angle, sum = term;
        for (int power = firstPower + 2; power <= 2 * Terms; power += 2)
            sum += term *= -angle * angle / (power * (power - 1));
        return sum;
    }
}
