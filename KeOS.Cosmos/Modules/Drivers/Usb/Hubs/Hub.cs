using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A set of ports: the controller's own, or a hub's. One thread for each hub calls <see cref="Scan"/> when a port has
/// changed, and only that thread adds and removes the hub's devices.
/// </summary>
/// <param name="bus">The controller.</param>
/// <param name="owner">Its devices are released with this.</param>
/// <param name="prefix">With a port's number it makes a device's name, as in "usb1-2.3".</param>
/// <param name="portCount">Ports are numbered from 1.</param>
internal abstract class Hub(UsbBus bus, Device owner, string prefix, int portCount)
{
    // The milliseconds of USB 2.0, sections 7.1.7.3 and 7.1.7.5. The recovery is doubled, for devices that need that.
    private const int Debounce = 100, ResetStep = 10, LongestReset = 800, ResetRecovery = 20;
    private const int MostDebounces = 15, MostAttempts = 3;

    // The states of a SuperSpeed link (USB 3.2, table 10-13).
    private const int Inactive = 6, Polling = 7, Compliance = 10;

    private readonly UsbDevice?[] _devices = new UsbDevice?[portCount + 1];
    private readonly bool[] _isNew = new bool[portCount + 1];
    private readonly bool[] _wasConnected = new bool[portCount + 1];
    private bool _hasScanned;

    public UsbBus Bus => bus;

    public int PortCount => portCount;

    /// <summary>The hub as a device, or null for the controller's own ports.</summary>
    public virtual UsbDevice? Device => null;

    /// <summary>How many hubs lie between the controller and its devices.</summary>
    public int Depth => Device is null ? 0 : Device.Hub.Depth + 1;

    public virtual void Pause(int milliseconds) => KernelThread.Sleep(TimeSpan.FromMilliseconds(milliseconds));

    /// <summary>
    /// Removes the devices that have left, and starts the new ones once their plugs have stopped bouncing.
    /// </summary>
    public void Scan()
    {
        // A device may take as long to show itself after the power has come on.
        bool isSettled = LookAtPorts(mayRevive: true) && _hasScanned;
        for (int round = 0; !isSettled && round < MostDebounces; round++)
        {
            Pause(Debounce);
            isSettled = LookAtPorts(mayRevive: false);
        }

        _hasScanned = true;
        for (int port = 1; port <= portCount; port++)
        {
            if (_isNew[port])
                Attach(port);
            _isNew[port] = false;
        }
    }

    /// <summary>
    /// Resets a port, and gives the speed of its device. It gives Unknown if there is none, or if the one that was
    /// there has been pulled out. The caller holds <see cref="UsbBus.Addressing"/>.
    /// </summary>
    public UsbSpeed ResetPort(int port)
    {
        PortStatus status = ReadPort(port, acknowledge: false);
        if (!IsStillConnected(status))
            return UsbSpeed.Unknown;
        StartReset(port, isWarm: status.HasFlag(PortStatus.LinkFailed));
        for (int waited = 0; waited < LongestReset; waited += ResetStep)
        {
            Pause(ResetStep);
            status = ReadPort(port, acknowledge: false);
            if ((status & (PortStatus.Enabled | PortStatus.Resetting)) == PortStatus.Enabled)
            {
                Pause(ResetRecovery);
                return status.HasFlag(PortStatus.SuperSpeed) ? UsbSpeed.Super
                    : status.HasFlag(PortStatus.HighSpeed) ? UsbSpeed.High
                    : status.HasFlag(PortStatus.LowSpeed) ? UsbSpeed.Low
                    : UsbSpeed.Full;
            }

            if ((status & (PortStatus.Connected | PortStatus.Resetting)) == 0)
                break;
        }

        return UsbSpeed.Unknown;
    }

    /// <summary>Cuts a USB 2 device off. A SuperSpeed one hears only what is meant for it, and is left alone.</summary>
    public abstract void DisablePort(int port);

    protected static PortStatus If(bool condition, PortStatus status) => condition ? status : PortStatus.None;

    protected static PortStatus OfSuperSpeedLink(int state) => PortStatus.SuperSpeed
        | If(state == Polling, PortStatus.Training) | If(state is Inactive or Compliance, PortStatus.LinkFailed);

    /// <summary>
    /// With the acknowledgement, the port's changes are cleared, and its power is put on if it is off.
    /// </summary>
    protected abstract PortStatus ReadPort(int port, bool acknowledge);

    protected abstract void StartReset(int port, bool isWarm);

    private static bool IsStillConnected(PortStatus status) =>
        (status & (PortStatus.Connected | PortStatus.ConnectionChanged)) == PortStatus.Connected;

    private bool LookAtPorts(bool mayRevive)
    {
        bool isSettled = true;
        for (int port = 1; port <= portCount; port++)
        {
            isSettled &= LookAt(port, mayRevive);
            if (_devices[port] is { IsDisconnected: true } gone)
            {
                _devices[port] = null;
                gone.Owner.Release();
            }
        }

        return isSettled;
    }

    /// <summary>False if the port has changed, or is about to.</summary>
    private bool LookAt(int port, bool mayRevive)
    {
        using RawMutexGuard guard = bus.Addressing.Lock();
        PortStatus status = ReadPort(port, acknowledge: true);
        if (status == PortStatus.Unreadable)
            return true;
        if (mayRevive && status.HasFlag(PortStatus.LinkFailed))
            StartReset(port, isWarm: true);

        // A hub disables a port on which it has seen a fault. The device then starts afresh.
        bool isConnected = status.HasFlag(PortStatus.Connected);
        bool hasChanged = status.HasFlag(PortStatus.ConnectionChanged) || isConnected != _wasConnected[port]
            || (_devices[port] is not null && !status.HasFlag(PortStatus.Enabled));
        if (!hasChanged)
            return (status & (PortStatus.Training | PortStatus.Resetting)) == 0;
        _devices[port]?.Disconnect();
        _isNew[port] = _wasConnected[port] = isConnected;
        return false;
    }

    private void Attach(int port)
    {
        string? problem = null;
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            Device child = owner.AddChild($"{prefix}{port}");
            if ((problem = Start(child, port)) is null)
                return;
            child.Release();

            // Whoever pulls a plug out again needs no warning.
            using RawMutexGuard guard = bus.Addressing.Lock();
            if (owner.IsReleased || !IsStillConnected(ReadPort(port, acknowledge: false)))
                return;
        }

        Log.Warn($"{prefix}{port}: skipped, because {problem}");
    }

    private string? Start(Device child, int port)
    {
        if (bus.CreateDevice(child, this, port).Fails(out UsbDevice? device, out KernelError error))
            return error.Describe();
        using UsbUse use = device.Use();
        if (!use.IsAllowed)
            return "its hub has left";
        string? problem = device.Identify() ?? UsbDrivers.Start(device);
        _devices[port] = problem is null ? device : null;

        // This runs first in a release, so that no driver's step waits for a transfer.
        child.OnRelease(device.Disconnect);
        return problem;
    }
}
