namespace KeOS.Cosmos.Drivers;

/// <summary>The kinds of <see cref="Trb"/> that this driver uses (xHCI 1.2, section 6.4.6).</summary>
internal enum TrbType
{
    Normal = 1,
    SetupStage = 2,
    DataStage = 3,
    StatusStage = 4,
    Link = 6,
    EnableSlot = 9,
    DisableSlot = 10,
    AddressDevice = 11,
    ConfigureEndpoint = 12,
    EvaluateContext = 13,
    ResetEndpoint = 14,
    StopEndpoint = 15,
    SetDequeuePointer = 16,
    TransferEvent = 32,
    CommandEvent = 33,
    PortEvent = 34,
}
