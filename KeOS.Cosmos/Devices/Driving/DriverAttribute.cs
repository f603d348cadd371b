namespace KeOS.Cosmos.Devices;

/// <summary>
/// What marks a driver's probe. The probe runs once for each device that matches, at boot and on a thread of its own.
/// It returns success to keep the device, and NoSuchDevice to pass it over without a word.
/// </summary>
public abstract class DriverAttribute : KernelExtensionAttribute
{
    private protected DriverAttribute(string name) => Name = name;

    /// <summary>What messages and <c>lspci</c> call the driver.</summary>
    public string Name { get; }

    /// <summary>How long the boot waits for the probe, before it releases the device and goes on.</summary>
    public int TimeoutSeconds { get; set; } = 10;
}
