using System.Net;
using KeOS.Cosmos.Core;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>
/// What <see cref="PlugsTopic"/> needs and only the desktop has. Without them, the kernel would not link.
/// </summary>
internal static class Plugs
{
    [Plug("strlen")]
    private static nint Length(string text) => text.Length;

    [Plug("frexp")]
    private static double Split(double value, out int exponent) =>
        Math.ScaleB(value, -(exponent = Math.ILogB(value) + 1));

    [Plug(typeof(Dns), nameof(Dns.GetHostAddresses))]
    private static IPAddress[] Resolve(string name) => [new([.. name.Split('.').Select(byte.Parse)])];

    [Plug(typeof(IPAddress), nameof(IPAddress.ToString))]
    private static string Format(IPAddress address) => string.Join('.', address.GetAddressBytes());
}
