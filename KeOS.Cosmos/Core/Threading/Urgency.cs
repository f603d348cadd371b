namespace KeOS.Cosmos.Core;

/// <summary>Why one of the kernel's own threads must not wait behind computing threads.</summary>
internal enum Urgency
{
    /// <summary>It does work that other threads wait for. It gets the greatest weight.</summary>
    Service,

    /// <summary>It stands in for an interrupt handler. It runs before every other thread.</summary>
    Interrupt,
}
