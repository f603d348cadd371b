using System.IO.Compression;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tests.Everyday;

internal static unsafe class PlugsTopic
{
    public static void Run()
    {
        int exponent;
        Show(Length("seven!!"));
        Show((Split(48, &exponent), exponent));
        Show((default(BrotliDecoder).Decompress([6], new byte[1], out int read, out int written), read, written));
    }

    [DllImport("libc", EntryPoint = "strlen", CharSet = CharSet.Ansi, BestFitMapping = false)]
    private static extern nint Length(string text);

    [DllImport("libc", EntryPoint = "frexp")]
    private static extern double Split(double value, int* exponent);
}
