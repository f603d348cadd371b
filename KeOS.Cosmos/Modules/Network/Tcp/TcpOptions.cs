using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>The options of <c>tcp(7)</c>.</summary>
internal sealed record TcpOptions
{
    public const int Level = (int)IpProtocol.Tcp;

    private const int LongestKeepAliveSeconds = short.MaxValue;
    private const int MostProbes = 127;

    private int _deferSeconds;

    public enum Name
    {
        NoDelay = 1,
        LargestSegment = 2,
        Cork = 3,
        KeepIdle = 4,
        KeepInterval = 5,
        KeepCount = 6,
        SynCount = 7,
        DeferAccept = 9,
        Information = 11,
        QuickAck = 12,
        Congestion = 13,
        UserTimeout = 18,
    }

    public bool HasNoDelay { get; private set; }

    public bool IsCorked { get; private set; }

    /// <summary>Zero leaves it to the path.</summary>
    public int LargestSegment { get; private set; }

    public int KeepIdleSeconds { get; private set; } = 7200;

    public int KeepIntervalSeconds { get; private set; } = 75;

    public int KeepCount { get; private set; } = 9;

    public int SynCount { get; private set; } = 6;

    /// <summary>For how long data may go unacknowledged. Zero leaves it to the number of tries.</summary>
    public int UserTimeoutMilliseconds { get; private set; }

    private static ReadOnlySpan<byte> Algorithm => "reno\0\0\0\0\0\0\0\0\0\0\0\0"u8;

    public Result Set(Name name, ReadOnlySpan<byte> value)
    {
        if (name == Name.Congestion)
            return InterfaceControl.ReadName(value) == "reno" ? Result.Ok : KernelError.NoSuchEntry;
        if (SocketOptions.ReadNumber(value).Fails(out int number, out KernelError error))
            return error;

        switch (name, number)
        {
            case (Name.NoDelay, _): HasNoDelay = number != 0; break;
            case (Name.Cork, _): IsCorked = number != 0; break;
            case (Name.LargestSegment, 0 or (>= Tcp.SmallestMss and <= short.MaxValue)): LargestSegment = number; break;
            case (Name.KeepIdle, > 0 and <= LongestKeepAliveSeconds): KeepIdleSeconds = number; break;
            case (Name.KeepInterval, > 0 and <= LongestKeepAliveSeconds): KeepIntervalSeconds = number; break;
            case (Name.KeepCount, > 0 and <= MostProbes): KeepCount = number; break;
            case (Name.SynCount, > 0 and <= MostProbes): SynCount = number; break;
            case (Name.UserTimeout, >= 0): UserTimeoutMilliseconds = number; break;

            // These two are hints, which change nothing that a program can rely on.
            case (Name.DeferAccept, _): _deferSeconds = number; break;
            case (Name.QuickAck, _): break;
            default: return Enum.IsDefined(name) ? KernelError.InvalidArgument : KernelError.NoSuchOption;
        }

        return Result.Ok;
    }

    public Result<int> Get(Name name, Span<byte> value)
    {
        if (name == Name.Congestion)
        {
            Algorithm.CopyTo(value);
            return Algorithm.Length;
        }

        int? number = name switch
        {
            Name.NoDelay => HasNoDelay ? 1 : 0,
            Name.Cork => IsCorked ? 1 : 0,
            Name.LargestSegment => LargestSegment == 0 ? Tcp.AssumedMss : LargestSegment,
            Name.KeepIdle => KeepIdleSeconds,
            Name.KeepInterval => KeepIntervalSeconds,
            Name.KeepCount => KeepCount,
            Name.SynCount => SynCount,
            Name.UserTimeout => UserTimeoutMilliseconds,
            Name.DeferAccept => _deferSeconds,
            Name.QuickAck => 1,
            _ => null,
        };
        return number is { } known ? SocketOptions.Write(value, known) : KernelError.NoSuchOption;
    }
}
