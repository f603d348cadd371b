using System.Runtime.InteropServices;
using KeOS.Cosmos.Core;

namespace KeOS.Cosmos.Tests.Boot.Runtime;

/// <summary>Plugs that the build must refuse. They are only ever read.</summary>
internal sealed class WrongPlugs
{
    [Plug("SystemNative_Sokcet")]
    public static int Misspelt() => 0;

    [Plug("SystemNative_GetTimestamp")]
    public static int TooNarrow() => 0;

    [Plug("SystemNative_Listen")]
    public static int TooFew(nint socket) => (int)socket;

    [Plug("RhSpinWait")]
    public static int OfTheRuntime(int turns) => turns;

    [Plug("SystemNative_GetTimestamp")]
    [UnmanagedCallersOnly]
    public static long Unmanaged() => 0;

    [Plug(typeof(Environment), "Weather")]
    public static string NoSuchMember() => "";

    [Plug(typeof(Version), nameof(Version.Major))]
    public static int WithoutInstance() => 0;

    [Plug(typeof(List<>), "Clear")]
    public static void Generic(List<int> list) => list.TrimExcess();

    [Plug(typeof(Stream), nameof(Stream.Flush))]
    public static void Abstract(Stream stream) => stream.Close();

    [Plug(typeof(Math), nameof(Math.Sqrt))]
    public static double Intrinsic(double x) => x;

    [Plug(typeof(Environment), nameof(Environment.MachineName))]
    public static string Circular() => Environment.MachineName + "!";

    [Plug("SystemNative_GetTimestamp")]
    public long NotStatic() => GetHashCode();
}
