namespace KeOS.Cosmos.Core;

// Powers, logarithms and the hyperbolic functions.
internal static partial class SoftMath
{
    /// <summary>Beyond this, e to the power is no double.</summary>
    private const double LargestExponent = 800;

    /// <summary>
    /// Up to here a power is multiplied out, which is quicker, and exact where it lies between two doubles.
    /// </summary>
    private const int LargestMultipliedPower = 64;

    private static Wide Ln2 => new(0.6931471805599453, 2.3190468138462996e-17);

    private static Wide Ln10 => new(2.302585092994046, -2.1707562233822494e-16);

    public static double Exp(double x) => Exp((Wide)x);

    public static double Log(double x) => HasLog(x) ? WideLog(x).High : EdgeOfLog(x);

    public static double Log2(double x) => HasLog(x) ? (WideLog(x) / Ln2).High : EdgeOfLog(x);

    public static double Log10(double x) => HasLog(x) ? (WideLog(x) / Ln10).High : EdgeOfLog(x);

    public static double Cbrt(double x) => HasLog(Math.Abs(x)) ? Math.CopySign(Exp(WideLog(Math.Abs(x)) / 3), x) : x;

    public static double Pow(double x, double y)
    {
        if (x == 1 || y == 0 || (x == -1 && double.IsInfinity(y)))
            return 1;
        bool isWhole = y == Truncate(y);
        if (x < 0 && double.IsFinite(x) && !isWhole)
            return double.NaN;

        double magnitude = PowerOfPositive(Math.Abs(x), y, isWhole);
        return isWhole && Truncate(y / 2) != y / 2 ? Math.CopySign(magnitude, x) : magnitude;
    }

    public static double Sinh(double x) => Math.Abs(x) < Tiny ? x : Math.CopySign(Hyperbolic(Math.Abs(x), -1), x);

    public static double Cosh(double x) => Hyperbolic(Math.Abs(x), 1);

    public static double Tanh(double x)
    {
        if (!(Math.Abs(x) >= Tiny))
            return x;
        Wide power = ExpNearOne(2 * Math.Min(Math.Abs(x), 40), out int doublings).ScaleB(doublings);
        return Math.CopySign(((power - 1) / (power + 1)).High, x);
    }

    public static double Asinh(double x) =>
        Math.Abs(x) < Tiny || !double.IsFinite(x) ? x : Math.CopySign(InverseHyperbolic(Math.Abs(x), 1), x);

    public static double Acosh(double x) => x < 1 ? double.NaN : double.IsFinite(x) ? InverseHyperbolic(x, -1) : x;

    public static double Atanh(double x) => Math.Abs(x) switch
    {
        < Tiny => x,
        < 1 => WideLog(Wide.Sum(1, x) / Wide.Sum(1, -x)).High / 2,
        1 => x * double.PositiveInfinity,
        _ => double.NaN,
    };

    private static bool HasLog(double x) => x > 0 && double.IsFinite(x);

    private static double EdgeOfLog(double x) => x == 0 ? double.NegativeInfinity : x > 0 ? x : double.NaN;

    private static double PowerOfPositive(double x, double y, bool isWhole)
    {
        if (x == 1)
            return 1;
        if (!HasLog(x) || !(Math.Abs(y) < 1e30))
            return Exp(y * Log(x));
        if (!isWhole || Math.Abs(y) > LargestMultipliedPower)
            return Exp(WideLog(x) * y);

        int exponent = Math.ILogB(x);
        Wide product = 1, square = Math.ScaleB(x, -exponent);
        for (int times = (int)Math.Abs(y); times != 0; times >>= 1, square *= square)
            product = (times & 1) != 0 ? product * square : product;
        return Math.ScaleB((y < 0 ? 1 / product : product).High, exponent * (int)y);
    }

    /// <summary>Half of eˣ + sign · e⁻ˣ.</summary>
    private static double Hyperbolic(double x, int sign)
    {
        if (!(x < LargestExponent))
            return x * double.PositiveInfinity;
        Wide power = ExpNearOne(x, out int doublings);
        return Math.ScaleB((power + (sign / power).ScaleB(-2 * doublings)).High, doublings - 1);
    }

    /// <summary>The logarithm of x + √(x² + sign).</summary>
    private static double InverseHyperbolic(double x, int sign) =>
        (x > 1e20 ? WideLog(x) + Ln2 : WideLog(x + (((Wide)x * x) + sign).Sqrt())).High;

    private static double Exp(Wide x) =>
        Math.Abs(x.High) < LargestExponent ? Math.ScaleB(ExpNearOne(x, out int doublings).High, doublings)
        : x.High < 0 ? 0
        : x.High * double.PositiveInfinity;

    /// <summary>eˣ, as a number near 1 and how often to double it.</summary>
    private static Wide ExpNearOne(Wide x, out int doublings)
    {
        doublings = (int)Floor((x.High / Ln2.High) + 0.5);
        Wide rest = x - (Ln2 * doublings);
        double tail = 1;
        for (int n = 18; n > 6; n--)
            tail = 1 + (tail * rest.High / n);
        Wide sum = tail;
        for (int n = 6; n > 0; n--)
            sum = 1 + (sum * rest / n);
        return sum;
    }

    private static Wide WideLog(Wide x)
    {
        int exponent = Math.ILogB(x.High);
        exponent += Math.ScaleB(x.High, -exponent) > 1.414 ? 1 : 0;
        Wide mantissa = x.ScaleB(-exponent), ratio = (mantissa - 1) / (mantissa + 1);
        return (Ln2 * exponent) + (2 * ratio * OddSeries(ratio * ratio));
    }
}
