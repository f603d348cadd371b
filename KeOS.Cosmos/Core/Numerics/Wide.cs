namespace KeOS.Cosmos.Core;

/// <summary>
/// A number of about 32 digits: the nearest double, and what that lacks (Dekker, "A floating-point technique for
/// extending the available precision", 1971). It is for finite numbers whose products neither overflow nor vanish.
/// </summary>
internal readonly struct Wide(double high, double low)
{
    public double High => high;

    public double Low => low;

    public static implicit operator Wide(double value) => new(value, 0);

    public static Wide operator -(Wide a) => new(-a.High, -a.Low);

    public static Wide operator +(Wide a, Wide b)
    {
        Wide highs = Sum(a.High, b.High);
        return Sum(highs.High, highs.Low + a.Low + b.Low);
    }

    public static Wide operator -(Wide a, Wide b) => a + -b;

    public static Wide operator *(Wide a, Wide b)
    {
        // Halves of 26 bits have exact products, which recover what rounding took from the whole.
        double product = a.High * b.High;
        double a1 = UpperHalf(a.High), a2 = a.High - a1, b1 = UpperHalf(b.High), b2 = b.High - b1;
        double lost = (a1 * b1) - product + (a1 * b2) + (a2 * b1) + (a2 * b2);
        return Sum(product, lost + ((a.High * b.Low) + (a.Low * b.High)));
    }

    public static Wide operator /(Wide a, Wide b)
    {
        double estimate = a.High / b.High;
        return Sum(estimate, (a - (b * estimate)).High / b.High);
    }

    /// <summary>The exact sum.</summary>
    public static Wide Sum(double a, double b)
    {
        double sum = a + b, fromB = sum - a;
        return new Wide(sum, a - (sum - fromB) + (b - fromB));
    }

    public Wide Sqrt()
    {
        double root = Math.Sqrt(high);
        return root == 0 ? root : Sum(root, (this - ((Wide)root * root)).High / (2 * root));
    }

    public Wide ScaleB(int exponent) => new(Math.ScaleB(high, exponent), Math.ScaleB(low, exponent));

    private static double UpperHalf(double x)
    {
        double spread = x * ((1 << 27) + 1);
        return spread - (spread - x);
    }
}
