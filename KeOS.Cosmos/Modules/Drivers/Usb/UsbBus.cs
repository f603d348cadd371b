using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>A host controller, as hubs and the drivers of devices see it.</summary>
internal abstract class UsbBus
{
    /// <summary>
    /// Held from a port's reset until its device has an address, since only one device may answer at address zero. It
    /// is also held to read a port, so that nobody takes a reset for an unplugging.
    /// </summary>
    public RawMutex Addressing { get; } = new();

    /// <summary>How many bits of a memory address the controller can use.</summary>
    public abstract int AddressBits { get; }

    /// <summary>How many streams an endpoint may have. They are numbered from 1.</summary>
    public abstract int MostStreams { get; }

    /// <summary>Makes the controller's side of a device that has been plugged in. It has no address yet.</summary>
    public abstract Result<UsbDevice> CreateDevice(Device owner, Hub hub, int port);
}
