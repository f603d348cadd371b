namespace KeOS.Cosmos.Devices;

/// <summary>
/// Marks the probe of a device that no bus lists: one at fixed I/O ports, or one that is only software. These run
/// after the PCI drivers.
/// </summary>
/// <param name="name">What messages call the driver and its device.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class PlatformDriverAttribute(string name) : DriverAttribute(name)
{
    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<Device, Result> probe) => Probing.Add(this, probe);
}
