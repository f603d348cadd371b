namespace KeOS.Cosmos.Drivers;

/// <summary>How fast a device signals. The numbers are xHCI's default ones (section 7.2.2.1.1).</summary>
internal enum UsbSpeed
{
    Unknown = 0,
    Full = 1,
    Low = 2,
    High = 3,
    Super = 4,
}
