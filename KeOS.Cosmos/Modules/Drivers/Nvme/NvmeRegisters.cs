using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// An NVMe controller's registers, and the steps that start and stop it (NVMe 1.4, sections 3.1 and 7.6).
/// </summary>
internal sealed class NvmeRegisters(DeviceMemory memory)
{
    private const int CapabilitiesRegister = 0x00, VersionRegister = 0x08, MaskRegister = 0x0C, UnmaskRegister = 0x10;
    private const int ConfigurationRegister = 0x14, StatusRegister = 0x1C;
    private const int AdminSizesRegister = 0x24, AdminCommandsRegister = 0x28, AdminCompletionsRegister = 0x30;
    private const int FirstDoorbell = 0x1000;

    private const uint Enable = 1 << 0;
    private const uint ShutDown = 1 << 14, ShutDownMask = 3 << 14;

    // Commands of 2^6 bytes and completions of 2^4. The zeroes around them choose NVM commands and pages of 4 KiB.
    private const uint EntrySizes = (6 << 16) | (4 << 20);

    private const uint IsReady = 1 << 0, HasFailed = 1 << 1;
    private const uint HasShutDown = 2 << 2, HasShutDownMask = 3 << 2;

    // Some controllers take no access of 64 bits.
    private readonly ulong _capabilities =
        memory.Read32(CapabilitiesRegister) | ((ulong)memory.Read32(CapabilitiesRegister + sizeof(uint)) << 32);

    public int MostEntries => (ushort)_capabilities + 1;

    public bool CanListNamespaces => memory.Read32(VersionRegister) >= 0x1_01_00;

    /// <summary>False also once it has been pulled out, when every bit reads as one.</summary>
    public bool IsRunning => (Status & (IsReady | HasFailed)) == IsReady;

    /// <summary>Why the controller cannot be used, or null.</summary>
    public string? Problem =>
        (_capabilities & (1UL << 37)) == 0 ? "it lacks the NVM command set"
        : ((_capabilities >> 48) & 0xF) != 0 ? "it cannot use pages of 4 KiB"
        : MostEntries < 2 ? "its queues are too short"
        : null;

    private uint Status => memory.Read32(StatusRegister);

    private TimeSpan ReadyTimeout => TimeSpan.FromMilliseconds(500 * (1 + (byte)(_capabilities >> 24)));

    /// <summary>
    /// Each queue has two: one for the tail of its commands, and one for the head of its completions.
    /// </summary>
    public DeviceMemory Doorbell(int number) =>
        memory.Slice(FirstDoorbell + (number * (4 << (int)((_capabilities >> 32) & 0xF))), sizeof(uint));

    /// <summary>Resets the controller, which deletes its queues and ends its DMA.</summary>
    public bool Disable()
    {
        // To disable one that is still becoming ready has undefined results.
        uint configuration = memory.Read32(ConfigurationRegister);
        if ((configuration & Enable) != 0)
            AwaitReadyOrFailed();
        memory.Write32(ConfigurationRegister, configuration & ~(Enable | ShutDownMask));
        DeviceWait.Poll(this, static it => it.Status is uint.MaxValue || (it.Status & IsReady) == 0, ReadyTimeout);
        return (Status & IsReady) == 0;
    }

    public bool EnableWith(NvmeRing admin)
    {
        uint last = (uint)admin.Length - 1;
        memory.Write32(AdminSizesRegister, last | (last << 16));
        WriteAddress(AdminCommandsRegister, admin.CommandsAddress);
        WriteAddress(AdminCompletionsRegister, admin.CompletionsAddress);
        memory.Write32(ConfigurationRegister, EntrySizes);
        memory.Write32(ConfigurationRegister, EntrySizes | Enable);
        AwaitReadyOrFailed();
        return IsRunning;
    }

    /// <summary>For a pin or MSI. With MSI-X these registers must not be touched.</summary>
    public void AllowInterrupt(bool isAllowed) => memory.Write32(isAllowed ? UnmaskRegister : MaskRegister, 1);

    /// <summary>
    /// Section 7.6.2. A drive that loses power without this counts it as a crash, and is slow to start.
    /// </summary>
    public void PrepareForPowerOff()
    {
        memory.Write32(ConfigurationRegister, memory.Read32(ConfigurationRegister) | ShutDown);
        DeviceWait.Poll(this, static it => (it.Status & HasShutDownMask) == HasShutDown, TimeSpan.FromSeconds(5));
    }

    private void AwaitReadyOrFailed() =>
        DeviceWait.Poll(this, static it => (it.Status & (IsReady | HasFailed)) != 0, ReadyTimeout);

    private void WriteAddress(int register, ulong address)
    {
        memory.Write32(register, (uint)address);
        memory.Write32(register + sizeof(uint), (uint)(address >> 32));
    }
}
