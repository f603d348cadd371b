using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace Toolbox;

/// <summary>The PC's first parallel port, as /dev/lp0.</summary>
internal sealed class PrinterDriver(PortRange ports) : CharacterDevice
{
    private const int Data = 0, Status = 1, Command = 2;
    private const byte NotBusy = 0x80, Strobe = 0x01, SelectedAndRunning = 0x0C;

    private readonly RawMutex _lock = new();

    [PlatformDriver("printer")]
    public static Result Probe(Device device)
    {
        if (device.ClaimPorts(0x378, count: 3).Fails(out PortRange ports, out KernelError error))
            return error;

        // The data register gives back what was written to it. A port with no device does not.
        ports.Write8(Command, SelectedAndRunning);
        ports.Write8(Data, 0x55);
        return ports.Read8(Data) == 0x55 ? device.Publish("lp0", new PrinterDriver(ports)) : KernelError.NoSuchDevice;
    }

    protected override Result Write(long offset, ReadOnlySpan<byte> bytes)
    {
        using RawMutexGuard guard = _lock.Lock();
        foreach (byte value in bytes)
        {
            if (!DeviceWait.Poll(ports, static ports => (ports.Read8(Status) & NotBusy) != 0, TimeSpan.FromSeconds(5)))
                return KernelError.TimedOut;
            ports.Write8(Data, value);
            ports.Write8(Command, SelectedAndRunning | Strobe);
            ports.Write8(Command, SelectedAndRunning);
        }

        return Result.Ok;
    }
}
