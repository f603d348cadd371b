using System.Numerics;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class ArithmeticTopic
{
    private static int s_divisor;

    public static void Run()
    {
        foreach (double x in Opaque<double[]>([0.3, -0.75, 1, 2, 10, 1e22, double.NaN, double.NegativeInfinity]))
        {
            Show(new[] { Math.Sin(x), Math.Cos(x), Math.Tan(x), Math.Asin(x), Math.Acos(x), Math.Atan(x) });
            Show(new[] { Math.Exp(x), Math.Log(x), Math.Log2(x), Math.Pow(x, 2.5), Math.Pow(x, 7), Math.Atan2(x, 3) });
            Show(new[] { Math.Round(x, 1), Math.Truncate(x), Math.Ceiling(x), x % 0.7, Math.IEEERemainder(x, 3) });
            Show(new[] { Math.FusedMultiplyAdd(x, x, -x * x), Math.SinCos(x).Cos, double.Hypot(x, 2), Math.Sqrt(x) });

            // The desktop's C library is not always right in the last digit of these.
            double[] rough = [Math.Sinh(x), Math.Cosh(x), Math.Tanh(x), Math.Asinh(x), Math.Acosh(x), Math.Atanh(x)];
            Show(rough.Append(Math.Cbrt(x)).Append(Math.Log10(x)).Select(value => $"{value:G13}"));
            float y = (float)x;
            float[] singles =
            [
                MathF.Sinh(y), MathF.Cosh(y), MathF.Tanh(y), MathF.Asinh(y), MathF.Acosh(y), MathF.Atanh(y),
                MathF.Cbrt(y), MathF.Sin(y), MathF.Exp(y), MathF.Pow(y, 3), MathF.FusedMultiplyAdd(y, y, 1),
            ];
            Show(singles.Select(value => $"{value:G5}"));
        }

        Show((BigInteger.Pow(3, 100), Complex.Exp(new Complex(0, Opaque(1))), 1m / Opaque(3), (Half)Opaque(0.1)));
        foreach (int divisor in new[] { 0, -1 })
        {
            s_divisor = divisor;
            ShowFailure(() => Opaque(int.MinValue) / Opaque(divisor));
            ShowFailure(() => Opaque(long.MinValue) % Opaque((long)divisor));
            ShowFailure(() => Opaque(int.MinValue) / s_divisor);
            ShowFailure(() => DivideByElement(long.MinValue, [5, 5, divisor], 2));
            ShowFailure(() => DivideByField(int.MinValue, new StrongBox<int>(divisor)));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long DivideByElement(long dividend, long[] divisors, int index) => dividend / divisors[index];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int DivideByField(int dividend, StrongBox<int> divisor) => dividend / divisor.Value;
}
