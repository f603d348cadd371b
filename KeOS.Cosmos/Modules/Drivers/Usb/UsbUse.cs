namespace KeOS.Cosmos.Drivers;

/// <summary>Keeps a device's memory from being freed, for a scope. See <see cref="UsbDevice.Use"/>.</summary>
internal readonly ref struct UsbUse(UsbDevice device, bool isAllowed)
{
    /// <summary>False if the device has left already. It must then not be touched.</summary>
    public bool IsAllowed => isAllowed;

    public void Dispose() => device.EndUse();
}
