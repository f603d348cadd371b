namespace KeOS.Cosmos.Drivers;

/// <summary>A drive's status register. While Busy is set, the other bits mean nothing.</summary>
[Flags]
internal enum AtaStatus : byte
{
    None = 0,
    Error = 1 << 0,
    DataRequest = 1 << 3,
    Fault = 1 << 5,
    Busy = 1 << 7,

    Failed = Error | Fault,
    Working = Busy | DataRequest,

    /// <summary>What a channel with nothing on it reads as.</summary>
    Floating = 0xFF,
}
