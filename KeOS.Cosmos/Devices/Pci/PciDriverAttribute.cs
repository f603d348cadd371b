namespace KeOS.Cosmos.Devices;

/// <summary>
/// Marks the probe of the PCI functions that have all of the given numbers. It may be repeated for other numbers. A
/// later driver is asked before an earlier one, so a kernel's own goes before a stock one.
/// </summary>
/// <param name="name">What messages and <c>lspci</c> call the driver.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class PciDriverAttribute(string name) : DriverAttribute(name)
{
    private const int Any = -1;

    /// <summary>The vendor's id.</summary>
    public int Vendor { get; set; } = Any;

    /// <summary>The device's id.</summary>
    public int Device { get; set; } = Any;

    /// <summary>The base class in the high byte, and the subclass in the low one.</summary>
    public int Class { get; set; } = Any;

    /// <summary>The programming interface.</summary>
    public int Interface { get; set; } = Any;

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<PciDevice, Result> probe)
    {
        if (Vendor == Any && Class == Any)
            Log.Warn($"{Machine.Runtime.Describe(probe)} is never probed: give its driver a Vendor or a Class");
        else
            Probing.Add(this, probe);
    }

    internal bool Matches(PciFunction function) =>
        (Vendor == Any || Vendor == function.VendorId)
        && (Device == Any || Device == function.DeviceId)
        && (Class == Any || Class == (int)function.Class)
        && (Interface == Any || Interface == function.ProgrammingInterface);
}
