using System.Runtime;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// How running threads tell the collector what they do while it marks. All of it is switched only while the world is
/// stopped. The barrier itself is in WriteBarrier.S.
/// </summary>
internal static class WriteBarrier
{
    /// <summary>Whether each thread must have its stack scanned as it leaves its CPU.</summary>
    public static bool WatchesSwitches { get; set; }

    /// <summary>From now on, a thread that stores an object with this stamp reports it.</summary>
    public static void SwitchOn(uint whiteStamp) => SetWhiteStamp(whiteStamp);

    public static void SwitchOff() => SetWhiteStamp(0);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "set_white_stamp")]
    private static extern void SetWhiteStamp(uint stamp);
}
