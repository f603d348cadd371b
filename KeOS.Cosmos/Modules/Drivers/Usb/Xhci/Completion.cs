namespace KeOS.Cosmos.Drivers;

/// <summary>How a command or a transfer has ended (xHCI 1.2, section 6.4.5). Those not named here are errors.</summary>
internal enum Completion
{
    Success = 1,
    Stall = 6,
    NoResources = 7,
    NoBandwidth = 8,
    NoSlots = 9,
    ShortPacket = 13,
    CommandRingStopped = 24,
    Stopped = 26,
    StoppedAtUnknownLength = 27,
    StoppedAfterShortPacket = 28,
}
