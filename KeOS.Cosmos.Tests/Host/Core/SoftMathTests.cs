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
            ["atan2"] = (SoftMath.Atan2, Math.Atan2),
            ["fmod"] = (SoftMath.Remainder, (x, y) => x % y),
            ["pow"] = (SoftMath.Pow, Math.Pow),
        };

    private static readonly double[] s_corners =
    [
        0, double.Epsilon, 1e-300, 0.5, 1, 1.0000001, 2, 3, 10, 65, 310, 1e9, Math.PI / 2, Math.PI,
        double.PositiveInfinity, double.NaN,
    ];

    public static TheoryData<string> Names => [.. s_functions.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AgreesWithTheHostToTwelveDigits(string name)
    {
        var random = new Random(1);
        double[] values =
        [
            .. s_corners, .. s_corners.Select(value => -value),
            .. Enumerable.Range(0, 200).Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-10, 20))),
        ];
        (Func<double, double, double> ours, Func<double, double, double> host) = s_functions[name];
        foreach ((double x, double y) in values.SelectMany(x => values.Select(y => (x, y))))
        {
            (double actual, double expected) = (ours(x, y), host(x, y));
            bool isClose = double.IsFinite(expected)
                && Math.Abs(actual - expected) <= (Math.Abs(expected) * 1e-12) + double.Epsilon;
            Assert.True(actual.Equals(expected) || isClose, $"{name}({x}, {y}) is {expected}, not {actual}");
        }
    }
}
