namespace KeOS.Cosmos.Devices;

/// <summary>
/// A driver's hold on a PCI function. The function already answers at the addresses that the firmware gave it, and may
/// do DMA. It raises no interrupt until the driver asks for one.
/// </summary>
public sealed class PciDevice : Device
{
    private const int ConfigurationSize = 256;
    private const ulong LargestMapping = 1 << 30;

    // An IDE controller without these bits uses the PC's fixed interrupts, which some chipsets silence with the pin.
    private const byte IdeNativeChannels = 0b101;

    private readonly PciFunction _function;
    private readonly bool _mayUseMessages;
    private readonly Mutex<DeviceMemory?[]> _mapped = new(new DeviceMemory?[PciBar.Count]);

    internal PciDevice(PciFunction function, bool mayUseMessages)
        : base($"pci {function}")
    {
        (_function, _mayUseMessages) = (function, mayUseMessages);
        SilencePin();
        function.Enable();
        OnRelease(() =>
        {
            function.StopDma();
            SilencePin();
        });
    }

    /// <summary>Its bus, device and function numbers, as in "00:1f.2".</summary>
    public string Location => $"{_function.Address}";

    /// <summary>The vendor's id.</summary>
    public ushort VendorId => _function.VendorId;

    /// <summary>The device's id.</summary>
    public ushort DeviceId => _function.DeviceId;

    /// <summary>The lowest byte of its class code.</summary>
    public byte ProgrammingInterface => _function.ProgrammingInterface;

    /// <summary>Whether <see cref="OnInterrupt"/> will use MSI.</summary>
    public bool HasMsi => _mayUseMessages && FindCapabilities(PciMessages.Msi) is [_, ..];

    /// <summary>Reads 8 bits of its configuration space.</summary>
    public byte ReadConfiguration8(int offset) => Configuration(offset, sizeof(byte)).Read8(offset);

    /// <summary>Writes 8 bits of its configuration space.</summary>
    public void WriteConfiguration8(int offset, byte value) =>
        Configuration(offset, sizeof(byte)).Write8(offset, value);

    /// <summary>Reads 16 bits of its configuration space.</summary>
    public ushort ReadConfiguration16(int offset) => Configuration(offset, sizeof(ushort)).Read16(offset);

    /// <summary>Writes 16 bits of its configuration space.</summary>
    public void WriteConfiguration16(int offset, ushort value) =>
        Configuration(offset, sizeof(ushort)).Write16(offset, value);

    /// <summary>Reads 32 bits of its configuration space.</summary>
    public uint ReadConfiguration32(int offset) => Configuration(offset, sizeof(uint)).Read32(offset);

    /// <summary>Writes 32 bits of its configuration space.</summary>
    public void WriteConfiguration32(int offset, uint value) =>
        Configuration(offset, sizeof(uint)).Write32(offset, value);

    /// <summary>Where its capabilities of one kind lie in its configuration space.</summary>
    public IReadOnlyList<int> FindCapabilities(byte id) => _function.FindCapabilities(id);

    /// <summary>
    /// Maps the memory behind a base address register, from 0 to 5. Fails with NoSuchDeviceOrAddress if that holds
    /// ports or nothing.
    /// </summary>
    public Result<DeviceMemory> MapRegisters(int bar)
    {
        using MutexGuard<DeviceMemory?[]> mapped = _mapped.Lock();
        if (bar is >= 0 and < PciBar.Count && mapped.Value[bar] is { } already)
            return already;
        if (ReadBar(bar) is not { IsAssigned: true, IsPorts: false } found)
            return KernelError.NoSuchDeviceOrAddress;
        if (found.Size > LargestMapping)
            return KernelError.NoMemory;
        if (Machine.Bus.Map(new Pa(found.Start), (int)found.Size, DeviceMemoryKind.Registers)
            .Fails(out DeviceMemory? memory, out KernelError error))
            return error;
        return mapped.Value[bar] = memory.Until(Revocation);
    }

    /// <summary>
    /// Takes the I/O ports behind a base address register, from 0 to 5. Fails with NoSuchDeviceOrAddress if that holds
    /// memory or nothing.
    /// </summary>
    public Result<PortRange> ClaimPorts(int bar) =>
        ReadBar(bar) is { IsAssigned: true, IsPorts: true, Start: <= ushort.MaxValue } found
            ? ClaimPorts((ushort)found.Start, (int)found.Size)
            : KernelError.NoSuchDeviceOrAddress;

    /// <summary>
    /// Handles its interrupt: by MSI if it has that, and otherwise by its pin. The handler must acknowledge the cause
    /// in the device. For a pin it runs on a thread whatever the mode. Fails with NotSupported if it has neither.
    /// </summary>
    public Result OnInterrupt(Action handler, InterruptMode mode = InterruptMode.Threaded)
    {
        if (!HasMsi)
            return _function.HasInterruptPin ? new PciPin(this, _function, handler).Start() : KernelError.NotSupported;
        return InterruptHandler.Start(this, handler, mode).Fails(out InterruptHandler? started, out KernelError error)
            ? error
            : PciMessages.AttachMsi(this, FindCapabilities(PciMessages.Msi)[0], started.Fire);
    }

    /// <summary>
    /// Handles one entry of its MSI-X table, in place of <see cref="OnInterrupt"/>. Fails with NotSupported if it has
    /// no table, and with OutOfRange past the table's end.
    /// </summary>
    public Result OnMsiX(int entry, Action handler, InterruptMode mode = InterruptMode.Threaded)
    {
        if (!_mayUseMessages || FindCapabilities(PciMessages.MsiX) is not [int capability, ..])
            return KernelError.NotSupported;
        return InterruptHandler.Start(this, handler, mode).Fails(out InterruptHandler? started, out KernelError error)
            ? error
            : PciMessages.AttachMsiX(this, capability, entry, started.Fire);
    }

    /// <summary>
    /// Lets the screen's resolution be changed. Fails with NoSuchDevice if the boot loader's framebuffer is not the
    /// memory behind that base address register.
    /// </summary>
    public Result Publish(IDisplayAdapter adapter, int bar)
    {
        if (SystemScreen.Screen is not { } screen || bar is < 0 or >= PciBar.Count
            || PciBar.MemoryStart(_function, bar) != screen.ConsoleMemory.Mode.Address.Value)
            return KernelError.NoSuchDevice;
        screen.Modes = new VideoModes(this, adapter, bar);
        return Result.Ok;
    }

    internal PciBar ReadBar(int bar)
    {
        Revocation.AssertNotYet();
        return bar is >= 0 and < PciBar.Count ? PciBar.Read(_function, bar) : default;
    }

    private void SilencePin()
    {
        if (_function.Class != PciClass.Ide || (ProgrammingInterface & IdeNativeChannels) != 0)
            _function.AllowInterruptPin(false);
    }

    private PciAddress Configuration(int offset, int width)
    {
        Revocation.AssertNotYet();
        if (offset < 0 || offset > ConfigurationSize - width || offset % width != 0)
            throw new KernelBugException($"The offset 0x{offset:x} is misaligned, or outside the configuration space.");
        return _function.Address;
    }
}
