using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>The options of <c>ip(7)</c> and <c>ipv6(7)</c>.</summary>
internal sealed record IpOptions
{
    public const int Level4 = 0, Level6 = 41;
    public const int HopLimit4 = 2, PacketInfo4 = 8, WantsHopLimit4 = 12;
    public const int WantsPacketInfo6 = 49, PacketInfo6 = 50, WantsHopLimit6 = 51, HopLimit6 = 52;

    /// <summary>Both the option and the message of RFC 2292, which <c>ping6</c> still uses.</summary>
    public const int OldHopLimit6 = 8;

    private const int TrafficClass4 = 1, MtuDiscovery4 = 10, WantsErrors4 = 11, FreeBind4 = 15, LatePort4 = 24;
    private const int MulticastHops4 = 33, MulticastLoop4 = 34;
    private const int UnicastHops6 = 16, MulticastHops6 = 18, MulticastLoop6 = 19, MtuDiscovery6 = 23;
    private const int WantsErrors6 = 25, V6Only = 26, TrafficClass6 = 67;

    // Most sockets set none. Replaced whole, so that a copy of the options can share it.
    private Dictionary<(int Level, int Name), int>? _values;

    public bool IsV6Only => this[Level6, V6Only] != 0;

    public bool BindsFreely => this[Level4, FreeBind4] != 0;

    /// <summary>The only interface that the socket uses, if it has been tied to one.</summary>
    public NetworkInterface? Interface { get; set; }

    public int this[int level, int name] =>
        _values is not null && _values.TryGetValue((level, name), out int value) ? value : UsualValue(level, name) ?? 0;

    public IpPath ApplyTo(in IpPath path) => _values is null ? path : path with
    {
        HopLimit = (byte)(path.Destination.IsV4 ? this[Level4, HopLimit4] : this[Level6, UnicastHops6]),
        TrafficClass = (byte)(path.Destination.IsV4 ? this[Level4, TrafficClass4] : this[Level6, TrafficClass6]),
    };

    public Result Set(int level, int name, ReadOnlySpan<byte> value, bool isBound)
    {
        if (UsualValue(level, name) is not { } usual)
            return KernelError.NoSuchOption;

        // IPv4's options may also be one byte long.
        int number = value.IsEmpty ? 0 : value[0];
        if ((level == Level6 || value.Length >= sizeof(int)) && !SocketOptions.ReadNumber(value).TryGet(out number))
            return KernelError.InvalidArgument;
        bool isInRange = (level, name) switch
        {
            (Level4, HopLimit4) => number is -1 or (> 0 and <= byte.MaxValue),
            (Level6, UnicastHops6 or MulticastHops6 or TrafficClass6) => number is >= -1 and <= byte.MaxValue,
            (Level6, V6Only) => !isBound,
            _ => true,
        };
        if (!isInRange)
            return KernelError.InvalidArgument;
        _values = new(_values ?? []) { [(level, name)] = number == -1 ? usual : number };
        return Result.Ok;
    }

    public Result<int> Get(int level, int name, Span<byte> value) =>
        UsualValue(level, name) is null ? KernelError.NoSuchOption : SocketOptions.Write(value, this[level, name]);

    /// <summary>Null for an option that is not known.</summary>
    private static int? UsualValue(int level, int name) => (level, name) switch
    {
        (Level4, HopLimit4) or (Level6, UnicastHops6) => IpPath.UsualHopLimit,
        (Level4, MtuDiscovery4 or MulticastHops4 or MulticastLoop4) => 1,
        (Level6, MtuDiscovery6 or MulticastHops6 or MulticastLoop6) => 1,
        (Level4, TrafficClass4 or PacketInfo4 or WantsHopLimit4 or WantsErrors4 or FreeBind4 or LatePort4) => 0,
        (Level6, TrafficClass6 or WantsPacketInfo6 or WantsHopLimit6 or OldHopLimit6 or WantsErrors6 or V6Only) => 0,
        _ => null,
    };
}
