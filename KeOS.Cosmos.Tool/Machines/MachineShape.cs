namespace KeOS.Cosmos.Tool.Machines;

/// <summary>The hardware of a virtual machine.</summary>
internal sealed record MachineShape
{
    public int Cpus { get; init; } = 2;

    public int MemoryMiB { get; init; } = 512;

    public Chipset Chipset { get; init; }

    public string CpuModel { get; init; } = "max";

    public bool Uefi { get; init; }

    public bool UseKvm { get; init; }

    /// <summary>
    /// Whether each instruction takes one nanosecond of the guest's time, however busy the host is. Use one CPU: QEMU
    /// then runs them in turn, so that a spinning one inflates the count, and Linux may not finish booting.
    /// </summary>
    public bool CountsInstructions { get; init; }

    public bool HasSerial { get; init; } = true;

    public bool HasPs2 { get; init; } = true;

    public bool HasWindow { get; init; }

    /// <summary>
    /// Whether it has a USB tablet, with which its pointer follows the host's. The bus is <c>usb.0</c>.
    /// </summary>
    public bool HasTablet { get; init; }

    /// <summary>Whether a reset starts the machine again. If not, QEMU ends, so a triple fault cannot loop.</summary>
    public bool CanReboot { get; init; }

    /// <summary>The CD to boot from.</summary>
    public string? Iso { get; init; }

    /// <summary>The CD's slot on the chipset's controller.</summary>
    public int IsoSlot { get; init; } = 2;

    public IReadOnlyList<Drive> Drives { get; init; } = [];

    /// <summary>A folder of the host, which the guest shows as /share.</summary>
    public string? SharedFolder { get; init; }

    public GuestNetwork? Network { get; init; }

    /// <summary>Words for the kernel, such as <c>pager=eager</c>.</summary>
    public string BootOptions { get; init; } = "";

    public IReadOnlyList<string> QemuArguments { get; init; } = [];

    /// <summary>QEMU is ended after this long, whatever the guest is doing.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromMinutes(30);
}
