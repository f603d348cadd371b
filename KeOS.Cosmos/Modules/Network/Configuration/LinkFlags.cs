namespace KeOS.Cosmos.Network;

/// <summary>
/// How Linux describes an interface to programs, in <c>netdevice(7)</c> and <c>rtnetlink(7)</c> alike.
/// </summary>
internal static class LinkFlags
{
    public const int Up = 0x1;
    public const int QueueLength = 1000;

    private const int CanBroadcast = 0x2, Loopback = 0x8, Running = 0x40, CanMulticast = 0x1000, HasCarrier = 0x1_0000;
    private const ushort EthernetHardware = 1, LoopbackHardware = 772;

    public static int Of(NetworkInterface link) =>
        (link.IsLoopback ? Loopback : CanBroadcast | CanMulticast) | (link.IsUp ? Up | Running | HasCarrier : 0);

    public static ushort HardwareOf(NetworkInterface link) => link.IsLoopback ? LoopbackHardware : EthernetHardware;
}
