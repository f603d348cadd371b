using System.Net;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tests.Everyday;

internal static unsafe class PlugsTopic
{
    public static void Run()
    {
        int exponent;
        Show(Length("seven!!"));
        Show((Split(48, &exponent), exponent));
        Show(Dns.GetHostAddresses("127.0.0.1"));
    }

    [DllImport("libc", EntryPoint = "strlen", CharSet = CharSet.Ansi, BestFitMapping = false)]
    private static extern nint Length(string text);

    [DllImport("libc", EntryPoint = "frexp")]
    private static extern double Split(double value, int* exponent);
}
