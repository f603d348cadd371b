namespace KeOS.Cosmos.Network;

/// <summary>The states of RFC 9293, section 3.3.2, with Linux's numbers.</summary>
internal enum TcpState : byte
{
    Established = 1,
    SynSent,
    SynReceived,
    FinWait1,
    FinWait2,
    TimeWait,
    Closed,
    CloseWait,
    LastAck,
    Listen,
    Closing,
}
