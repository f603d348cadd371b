namespace KeOS.Cosmos.Network;

/// <summary>What the stack counts. /proc/net/counters shows each by its name.</summary>
internal enum Counter
{
    MalformedFrames,
    MalformedPackets,
    BadChecksums,
    UnknownProtocols,
    NotForUs,
    NoSocket,
    NoRoute,
    CardFull,
    NeighbourUnknown,
    FragmentsDropped,
    ReceiveQueueFull,
    ErrorsNotSent,
    TcpOutOfWindow,
    TcpOutOfOrderDropped,
    TcpBacklogFull,
    TcpCookiesSent,
    TcpCookiesAccepted,
    TcpFastRetransmits,
    TcpTimeouts,
    TcpWindowProbes,
    TcpResetsSent,
}
