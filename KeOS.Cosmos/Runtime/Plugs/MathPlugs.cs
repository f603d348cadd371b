using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>The C library's functions behind <see cref="Math"/> and <see cref="MathF"/>.</summary>
internal static class MathPlugs
{
    [RuntimeExport("floor")] private static double Floor(double x) => SoftMath.Floor(x);
    [RuntimeExport("ceil")] private static double Ceiling(double x) => SoftMath.Ceiling(x);
    [RuntimeExport("fmod")] private static double Remainder(double x, double y) => SoftMath.Remainder(x, y);
    [RuntimeExport("exp")] private static double Exp(double x) => SoftMath.Exp(x);
    [RuntimeExport("log")] private static double Log(double x) => SoftMath.Log(x);
    [RuntimeExport("log2")] private static double Log2(double x) => SoftMath.Log2(x);
    [RuntimeExport("log10")] private static double Log10(double x) => SoftMath.Log10(x);
    [RuntimeExport("pow")] private static double Pow(double x, double y) => SoftMath.Pow(x, y);
    [RuntimeExport("sin")] private static double Sin(double x) => SoftMath.Sin(x);
    [RuntimeExport("cos")] private static double Cos(double x) => SoftMath.Cos(x);
    [RuntimeExport("tan")] private static double Tan(double x) => SoftMath.Tan(x);
    [RuntimeExport("asin")] private static double Asin(double x) => SoftMath.Asin(x);
    [RuntimeExport("acos")] private static double Acos(double x) => SoftMath.Acos(x);
    [RuntimeExport("atan")] private static double Atan(double x) => SoftMath.Atan(x);
    [RuntimeExport("atan2")] private static double Atan2(double y, double x) => SoftMath.Atan2(y, x);
    [RuntimeExport("modf")] private static double Split(double x, out double whole) => SoftMath.Split(x, out whole);

    [RuntimeExport("floorf")] private static float Floor(float x) => (float)SoftMath.Floor(x);
    [RuntimeExport("ceilf")] private static float Ceiling(float x) => (float)SoftMath.Ceiling(x);
    [RuntimeExport("fmodf")] private static float Remainder(float x, float y) => (float)SoftMath.Remainder(x, y);
    [RuntimeExport("expf")] private static float Exp(float x) => (float)SoftMath.Exp(x);
    [RuntimeExport("logf")] private static float Log(float x) => (float)SoftMath.Log(x);
    [RuntimeExport("log2f")] private static float Log2(float x) => (float)SoftMath.Log2(x);
    [RuntimeExport("log10f")] private static float Log10(float x) => (float)SoftMath.Log10(x);
    [RuntimeExport("powf")] private static float Pow(float x, float y) => (float)SoftMath.Pow(x, y);
    [RuntimeExport("sinf")] private static float Sin(float x) => (float)SoftMath.Sin(x);
    [RuntimeExport("cosf")] private static float Cos(float x) => (float)SoftMath.Cos(x);
    [RuntimeExport("tanf")] private static float Tan(float x) => (float)SoftMath.Tan(x);
    [RuntimeExport("asinf")] private static float Asin(float x) => (float)SoftMath.Asin(x);
    [RuntimeExport("acosf")] private static float Acos(float x) => (float)SoftMath.Acos(x);
    [RuntimeExport("atanf")] private static float Atan(float x) => (float)SoftMath.Atan(x);
    [RuntimeExport("atan2f")] private static float Atan2(float y, float x) => (float)SoftMath.Atan2(y, x);
    [RuntimeExport("modff")] private static float Split(float x, out float whole) => SoftMath.Split(x, out whole);
}
