namespace KeOS.Cosmos.Core;

/// <summary>
/// What <see cref="Math"/> asks of a C library. Each function is worked out in <see cref="Wide"/> numbers and rounded
/// once, so it gives the nearest double, as a good C library nearly always does. The x87 has some of these functions,
/// but it holds a user program's state. Nothing here may call a member of <see cref="Math"/> that leads back to it.
/// </summary>
internal static partial class SoftMath
{
    private const double FirstWithoutFraction = 1L << 52;

    /// <summary>Below this, x³ is lost beside x, so the sine and its kin are x itself.</summary>
    private const double Tiny = 1e-9;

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

    private static double Truncate(double x) => Math.Abs(x) < FirstWithoutFraction ? Math.CopySign((long)x, x) : x;

    /// <summary>1 + x/3 + x²/5 + …, from which both the logarithm and the arc tangent follow.</summary>
    private static Wide OddSeries(Wide x)
    {
        // As in each series here, the late terms are so small that plain doubles will do for them.
        double tail = 0;
        for (int n = 35; n > 9; n -= 2)
            tail = (1.0 / n) + (tail * x.High);
        Wide sum = tail;
        for (int n = 9; n > 0; n -= 2)
            sum = ((Wide)1 / n) + (sum * x);
        return sum;
    }
}
