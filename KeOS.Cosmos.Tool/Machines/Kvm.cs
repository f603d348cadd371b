namespace KeOS.Cosmos.Tool.Machines;

/// <summary>
/// Decides whether a machine uses KVM. In many virtual machines and containers /dev/kvm opens, and then the guest
/// hangs or QEMU aborts. So the kernel is first booted on trial, without disks, and the verdict is remembered until
/// the host restarts or QEMU changes.
/// </summary>
internal static class Kvm
{
    /// <summary>Lets a test on any host put an ordinary file in the device's place.</summary>
    public const string DeviceVariable = "KEOS_TEST_KVM_DEVICE";

    /// <summary>The boot option that the kernel answers, by name, once all CPUs and the clock are running.</summary>
    private const string TrialOption = "trial";

    private const string Works = "works";
    private const string Fails = "fails";

    private static readonly TimeSpan s_trialLimit = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan s_emulatedTrialLimit = TimeSpan.FromMinutes(1);

    private static string VerdictFile => Path.Combine(Workspace.Cache, "kvm");

    public static bool CanRun(MachineShape shape)
    {
        if (!DeviceOpens())
            return false;

        string circumstances = Circumstances(shape);
        string[] verdicts = ReadVerdicts();
        if (verdicts.Contains($"{Fails} {circumstances}"))
            return false;
        if (verdicts.Contains($"{Works} {circumstances}"))
            return true;

        if (Try(shape with { UseKvm = true }, s_trialLimit) is not { } problem)
        {
            WriteVerdicts([.. verdicts, $"{Works} {circumstances}"]);
            return true;
        }

        Progress.Say($"KVM does not work here ({problem}), so the machine is emulated.");

        // If emulation fails too, the fault is in the kernel or the options, and KVM deserves another trial.
        using Progress waiting = Progress.WhenSlow("Checking that the kernel starts without KVM");
        if (Try(shape with { UseKvm = false }, s_emulatedTrialLimit) is null)
            WriteVerdicts([.. verdicts, $"{Fails} {circumstances}"]);
        return false;
    }

    /// <summary>Makes the next run try KVM again, after a machine that used it did not boot.</summary>
    public static void Doubt(MachineShape shape)
    {
        if (shape.UseKvm)
            WriteVerdicts([]);
    }

    /// <summary>Returns why the kernel did not start, or null if it did.</summary>
    private static string? Try(MachineShape shape, TimeSpan limit)
    {
        using var machine = new VirtualMachine(shape with
        {
            Drives = [],
            HasWindow = false,
            QemuArguments = [],
            BootOptions = TrialOption,
            TimeLimit = limit,
        });
        try
        {
            machine.Serial.Expect(TrialOption);
            return null;
        }
        catch (UserException)
        {
            return machine.RanOutOfTime
                ? $"the kernel was silent for {limit.TotalSeconds:F0} s"
                : (machine.Serial.WhyEnded ?? "the kernel panicked").Split('\n')[0].TrimEnd('.', ' ');
        }
    }

    private static bool DeviceOpens()
    {
        try
        {
            string device = Environment.GetEnvironmentVariable(DeviceVariable) ?? "/dev/kvm";
            File.OpenHandle(device, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (Exception refusal) when (refusal is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static string Circumstances(MachineShape shape)
    {
        const string BootId = "/proc/sys/kernel/random/boot_id";

        string boot = File.Exists(BootId) ? File.ReadAllText(BootId).Trim() : Environment.MachineName;
        long qemu = File.GetLastWriteTimeUtc(Prerequisite.PathOf(Qemu.Program)).Ticks;
        return $"{boot} {qemu} {shape.Chipset} {shape.CpuModel} {(shape.Uefi ? "uefi" : "bios")}";
    }

    private static string[] ReadVerdicts()
    {
        try
        {
            return File.ReadAllLines(VerdictFile);
        }
        catch (Exception missing) when (missing is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static void WriteVerdicts(string[] verdicts)
    {
        const int MostKept = 20;

        try
        {
            Directory.CreateDirectory(Workspace.Cache);
            File.WriteAllLines(VerdictFile, verdicts.TakeLast(MostKept));
        }
        catch (Exception refusal) when (refusal is IOException or UnauthorizedAccessException)
        {
            // Without a place for the verdict, each run holds a new trial.
        }
    }
}
