using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Drivers;

/// <summary>Gives a device's interfaces to the drivers of their classes, and keeps the list of devices.</summary>
internal static class UsbDrivers
{
    private const int HidClass = 3, StorageClass = 8, HubClass = 9;

    private static readonly Mutex<List<UsbDevice>> s_devices = new([]);

    [ShellCommand("lsusb", "", "Lists the USB devices, and their drivers")]
    public static int List(CommandContext context)
    {
        UsbDevice[] all;
        using (MutexGuard<List<UsbDevice>> devices = s_devices.Lock())
            all = [.. devices.Value];
        foreach (UsbDevice device in all)
            context.WriteLine(Describe(device));
        return 0;
    }

    /// <summary>For a device that has been identified. Returns what went wrong, or null.</summary>
    public static string? Start(UsbDevice device)
    {
        foreach (UsbInterface offered in device.Configuration.Interfaces)
        {
            if (!IsSupported(device, offered))
                continue;

            // A disk offers UAS as a later setting of the interface that has the slower protocol.
            if (UasLink.Fits(device, offered))
                device.Interfaces.RemoveAll(other => other.Number == offered.Number);
            if (!device.Interfaces.Exists(offered.ConflictsWith))
                device.Interfaces.Add(offered);
        }

        if (device.Interfaces.Count > 0 && device.Configure().Fails(out KernelError error))
            return $"it cannot be configured: {error.Describe()}";
        Log.Info(Describe(device));
        Remember(device);
        foreach (UsbInterface used in device.Interfaces)
        {
            Result started = used.Class switch
            {
                HidClass => HidDriver.Start(device, used),
                HubClass => ExternalHub.Start(device, used),
                _ => ScsiLink.Start(device, used),
            };
            if (!started.IsOk && !device.IsDisconnected)
                Log.Warn($"{device.Owner}: its {NameOf(used)} driver did not start: {started.Error.Describe()}");
        }

        return null;
    }

    private static bool IsSupported(UsbDevice device, UsbInterface offered) => offered.Class switch
    {
        HidClass or HubClass => offered.Alternate == 0 && offered.Find(EndpointKind.Interrupt, isIn: true) is not null,
        StorageClass => BulkOnlyLink.Fits(offered) || UasLink.Fits(device, offered),
        _ => false,
    };

    private static string NameOf(UsbInterface used) =>
        used.Class == HidClass ? "hid" : used.Class == HubClass ? "hub" : BulkOnlyLink.Fits(used) ? "storage" : "uas";

    private static string Describe(UsbDevice device)
    {
        string speed = device.Speed switch
        {
            UsbSpeed.Low => "low speed",
            UsbSpeed.Full => "full speed",
            UsbSpeed.High => "high speed",
            _ => "SuperSpeed",
        };
        string drivers =
            device.Interfaces.Count == 0 ? "no driver" : string.Join(", ", device.Interfaces.ConvertAll(NameOf));
        DeviceDescriptor ids = device.Descriptor;
        return $"{device.Owner} [{ids.Vendor:x4}:{ids.Product:x4}] {device.Product}, {speed} ({drivers})";
    }

    private static void Remember(UsbDevice device)
    {
        using (MutexGuard<List<UsbDevice>> devices = s_devices.Lock())
            devices.Value.Add(device);
        device.Owner.OnRelease(() =>
        {
            Log.Info($"{device.Owner}: has left");
            using MutexGuard<List<UsbDevice>> devices = s_devices.Lock();
            devices.Value.Remove(device);
        });
    }
}
