namespace KeOS.Cosmos.Devices;

/// <summary>Gives each device to its driver, so that no mistake of a driver can stop the boot.</summary>
internal static class Probing
{
    private const int CheckMilliseconds = 100;

    // Filled before the boot, and only read after it.
    private static readonly List<(PciDriverAttribute Driver, Func<PciDevice, Result> Probe)> s_pciDrivers = [];
    private static readonly List<(PlatformDriverAttribute Driver, Func<Device, Result> Probe)> s_platformDrivers = [];
    private static readonly Dictionary<PciAddress, (string Driver, Device Device)> s_bound = [];

    public static void Add(PciDriverAttribute driver, Func<PciDevice, Result> probe) =>
        s_pciDrivers.Insert(0, (driver, probe));

    public static void Add(PlatformDriverAttribute driver, Func<Device, Result> probe) =>
        s_platformDrivers.Insert(0, (driver, probe));

    /// <summary>The name of the driver that has a function, or null.</summary>
    public static string? DriverOf(PciFunction function) =>
        s_bound.TryGetValue(function.Address, out (string Driver, Device Device) bound) && !bound.Device.IsReleased
            ? bound.Driver
            : null;

    /// <param name="mayUseMessages">False does without MSI, for firmware on which it is broken.</param>
    public static void ProbeAll(bool mayUseMessages)
    {
        foreach (PciFunction function in PciBus.Scan())
            Probe(function, mayUseMessages);
        foreach ((PlatformDriverAttribute driver, Func<Device, Result> probe) in s_platformDrivers)
            Run(driver, probe, new Device(driver.Name));
    }

    /// <summary>Runs one probe, and tells whether it has kept the device.</summary>
    public static bool Run<T>(DriverAttribute driver, Func<T, Result> probe, T device) where T : Device
    {
        Result outcome = Result.Ok;
        var ended = new Semaphore(0);
        ThreadBase.StartBackground($"probe {driver.Name}", () =>
        {
            device.Guard(() => outcome = probe(device), probe);
            ended.Release();
        }).Expect();

        if (!AwaitEnd(ended, driver.TimeoutSeconds))
            Warn(device, probe, $"did not return within {driver.TimeoutSeconds} s");
        else if (outcome.IsOk)
            return !device.IsReleased;
        else if (outcome.Error != KernelError.NoSuchDevice)
            Warn(device, probe, $"failed: {outcome.Error.Describe()}");
        device.Release();
        return false;
    }

    private static void Probe(PciFunction function, bool mayUseMessages)
    {
        bool isKnown = false;
        foreach ((PciDriverAttribute driver, Func<PciDevice, Result> probe) in s_pciDrivers)
        {
            if (!driver.Matches(function))
                continue;
            isKnown = true;
            var device = new PciDevice(function, mayUseMessages);
            if (!Run(driver, probe, device))
                continue;
            s_bound[function.Address] = (driver.Name, device);
            return;
        }

        if (!isKnown && function.IsStorageController && s_pciDrivers.Count > 0)
            Log.Warn($"pci {function}: not supported, skipped; attach disks to IDE, AHCI, NVMe or virtio-blk");
    }

    // Many short waits, so that the time in which a virtual machine is frozen counts as only one of them.
    private static bool AwaitEnd(Semaphore ended, int seconds)
    {
        for (long left = seconds * 1000L; left > 0; left -= CheckMilliseconds)
        {
            if (ended.AcquireUntil(Deadline.AfterMilliseconds(CheckMilliseconds)).IsOk)
                return true;
        }

        return false;
    }

    private static void Warn(Device device, Delegate probe, string problem) =>
        Log.Warn($"{device}: skipped, because {Machine.Runtime.Describe(probe)} {problem}");
}
