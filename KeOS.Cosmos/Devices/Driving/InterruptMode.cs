namespace KeOS.Cosmos.Devices;

/// <summary>Where a driver's interrupt handler runs.</summary>
public enum InterruptMode
{
    /// <summary>
    /// On a thread of its own, where it may do anything. Interrupts that come before it starts count as one.
    /// </summary>
    Threaded,

    /// <summary>
    /// In the interrupt itself, which is quicker. It must not allocate, sleep or throw. If it does, its driver is
    /// stopped, though only checked and debug builds notice an allocation.
    /// </summary>
    Direct,
}
