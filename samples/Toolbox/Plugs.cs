using System.Runtime.InteropServices;
using KeOS.Cosmos.Core;

namespace Toolbox;

/// <summary>One plug of each kind. <see cref="PlugCommand"/> calls what they stand in for.</summary>
internal static class Plugs
{
    /// <summary>Supplies a native function that a kernel lacks, since it has no C library.</summary>
    [Plug("toupper")]
    private static int ToUpper(int letter) => char.ToUpperInvariant((char)letter);

    /// <summary>Replaces the stock plug that sends the output of Debug and Trace to the kernel's log.</summary>
    [Plug("SystemNative_SysLog")]
    private static void WriteTrace(int priority, nint format, nint text) =>
        Console.Write($"trace: {Marshal.PtrToStringUTF8(text)}");

    /// <summary>Replaces a property of the class library.</summary>
    [Plug(typeof(Environment), nameof(Environment.UserDomainName))]
    private static string DomainName() => "workshop";
}
