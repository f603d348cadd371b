namespace KeOS.Cosmos.Tests.Host.Core;

/// <summary>The host's C library sets the expected values.</summary>
public sealed class SoftMathTests
{
    private static readonly Dictionary<string, (Func<double, double, double> Ours, Func<double, double, double> Host)>
        s_functions = new()
        {
            ["floor"] = ((x, _) => SoftMath.Floor(x), (x, _) => Math.Floor(x)),
            ["ceil"] = ((x, _) => SoftMath.Ceiling(x), (x, _) => Math.Ceiling(x)),
            ["exp"] = ((x, _) => SoftMath.Exp(x), (x, _) => Math.Exp(x)),
            ["log"] = ((x, _) => SoftMath.Log(x), (x, _) => Math.Log(x)),
            ["log2"] = ((x, _) => SoftMath.Log2(x), (x, _) => Math.Log2(x)),
            ["log10"] = ((x, _) => SoftMath.Log10(x), (x, _) => Math.Log10(x)),
            ["sin"] = ((x, _) => SoftMath.Sin(x), (x, _) => Math.Sin(x)),
            ["cos"] = ((x, _) => SoftMath.Cos(x), (x, _) => Math.Cos(x)),
            ["tan"] = ((x, _) => SoftMath.Tan(x), (x, _) => Math.Tan(x)),
            ["asin"] = ((x, _) => SoftMath.Asin(x), (x, _) => Math.Asin(x)),
            ["acos"] = ((x, _) => SoftMath.Acos(x), (x, _) => Math.Acos(x)),
            ["atan"] = ((x, _) => SoftMath.Atan(x), (x, _) => Math.Atan(x)),
            ["sinh"] = ((x, _) => SoftMath.Sinh(x), (x, _) => Math.Sinh(x)),
            ["cosh"] = ((x, _) => SoftMath.Cosh(x), (x, _) => Math.Cosh(x)),
            ["tanh"] = ((x, _) => SoftMath.Tanh(x), (x, _) => Math.Tanh(x)),
            ["asinh"] = ((x, _) => SoftMath.Asinh(x), (x, _) => Math.Asinh(x)),
            ["acosh"] = ((x, _) => SoftMath.Acosh(x), (x, _) => Math.Acosh(x)),
            ["atanh"] = ((x, _) => SoftMath.Atanh(x), (x, _) => Math.Atanh(x)),
            ["cbrt"] = ((x, _) => SoftMath.Cbrt(x), (x, _) => Math.Cbrt(x)),
            ["atan2"] = (SoftMath.Atan2, Math.Atan2),
            ["fmod"] = (SoftMath.Remainder, (x, y) => x % y),
            ["pow"] = (SoftMath.Pow, Math.Pow),
        };

    private static readonly double[] s_corners =
    [
        0, double.Epsilon, 1e-300, 0.5, 1, 1.0000001, 2, 3, 10, 65, 310, 1e9, Math.PI / 2, Math.PI,
        1e-9, 23, 709.5, 710.4, 745, 1e22, 1e300, double.MaxValue, double.PositiveInfinity, double.NaN,
    ];

    public static TheoryData<string> Names => [.. s_functions.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AgreesWithTheHostButForRounding(string name)
    {
        double[] values = Values(200);
        (Func<double, double, double> ours, Func<double, double, double> host) = s_functions[name];
        int count = 0, different = 0;
        foreach ((double x, double y) in values.SelectMany(x => values.Select(y => (x, y))))
        {
            (double actual, double expected) = (ours(x, y), host(x, y));
            long steps = double.IsNaN(actual) && double.IsNaN(expected) ? 0 : Bits(actual) - Bits(expected);
            if (steps is < -3 or > 3)
                Assert.Fail($"{name}({x}, {y}) is {expected}, not {actual}");
            count++;
            different += steps == 0 ? 0 : 1;
        }

        // The GNU C library is itself often a step or two out in the functions that are left out here.
        if (!name.EndsWith('h') && name is not ("cbrt" or "log10"))
            Assert.InRange(different, 0, count / 100);
    }

    [Fact]
    public void AFusedMultiplyAddRoundsOnce()
    {
        double[] values = Values(30);
        foreach ((double x, double y) in values.SelectMany(x => values.Select(y => (x, y))))
        {
            foreach (double z in values.Append(-x * y).Append(-((float)x * (float)y)))
            {
                AssertSame(Math.FusedMultiplyAdd(x, y, z), FusedMultiplyAdd.Of(x, y, z));
                (float a, float b, float c) = ((float)x, (float)y, (float)z);
                AssertSame(MathF.FusedMultiplyAdd(a, b, c), FusedMultiplyAdd.Of(a, b, c));
            }
        }
    }

    private static void AssertSame(double expected, double actual)
    {
        if (Bits(expected) != Bits(actual) && !(double.IsNaN(expected) && double.IsNaN(actual)))
            Assert.Fail($"Expected {expected}, not {actual}");
    }

    private static long Bits(double value) => BitConverter.DoubleToInt64Bits(value);

    private static double[] Values(int randomCount)
    {
        var random = new Random(1);
        return
        [
            .. s_corners, .. s_corners.Select(value => -value),
            .. Enumerable.Range(0, randomCount)
                .Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-10, 20))),
        ];
    }
}
