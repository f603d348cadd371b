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
    [RuntimeExport("sinh")] private static double Sinh(double x) => SoftMath.Sinh(x);
    [RuntimeExport("cosh")] private static double Cosh(double x) => SoftMath.Cosh(x);
    [RuntimeExport("tanh")] private static double Tanh(double x) => SoftMath.Tanh(x);
    [RuntimeExport("asinh")] private static double Asinh(double x) => SoftMath.Asinh(x);
    [RuntimeExport("acosh")] private static double Acosh(double x) => SoftMath.Acosh(x);
    [RuntimeExport("atanh")] private static double Atanh(double x) => SoftMath.Atanh(x);
    [RuntimeExport("cbrt")] private static double Cbrt(double x) => SoftMath.Cbrt(x);
    [RuntimeExport("fma")] private static double Fma(double x, double y, double z) => FusedMultiplyAdd.Of(x, y, z);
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
    [RuntimeExport("sinhf")] private static float Sinh(float x) => (float)SoftMath.Sinh(x);
    [RuntimeExport("coshf")] private static float Cosh(float x) => (float)SoftMath.Cosh(x);
    [RuntimeExport("tanhf")] private static float Tanh(float x) => (float)SoftMath.Tanh(x);
    [RuntimeExport("asinhf")] private static float Asinh(float x) => (float)SoftMath.Asinh(x);
    [RuntimeExport("acoshf")] private static float Acosh(float x) => (float)SoftMath.Acosh(x);
    [RuntimeExport("atanhf")] private static float Atanh(float x) => (float)SoftMath.Atanh(x);
    [RuntimeExport("cbrtf")] private static float Cbrt(float x) => (float)SoftMath.Cbrt(x);
    [RuntimeExport("fmaf")] private static float Fma(float x, float y, float z) => FusedMultiplyAdd.Of(x, y, z);
    [RuntimeExport("modff")] private static float Split(float x, out float whole) => SoftMath.Split(x, out whole);
}
