using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>Faults of firmware that the kernel survives, and what the machine tells the kernel unasked.</summary>
public sealed class FirmwareTests : IDisposable
{
    // Clears the PIIX4's register that lets its power management ports answer.
    private static readonly string[] s_stopAcpiTimer = ["outl 0xcf8 0x80000b80", "outb 0xcfc 0"];

    private readonly Scratch _scratch = new();

    [Fact]
    public void AMadtWithAWrongChecksumAndX2ApicEntriesGivesAllItsCpus()
    {
        const string Entries = "09100000" + "00000000" + "01000000" + "00000000"
            + "09100000" + "01000000" + "01000000" + "01000000" + "010C00000000C0FE00000000";
        byte[] madt = [.. "APIC"u8, .. new byte[32], .. Convert.FromHexString("0000E0FE01000000" + Entries)];
        madt[4] = (byte)madt.Length;
        _scratch.Write("iso/madt", madt);

        using VirtualMachine machine =
            Stock.Boot(new MachineShape { Iso = GrubPrelude.Iso(_scratch, "acpi --exclude=apic /madt") });
        Assert.Contains("acpi: the table APIC has a wrong checksum, but is used\n", machine.BootLog);
        Assert.Equal("2\n", machine.Check("/bin/nproc"));
    }

    [Theory]
    [InlineData("on", "the HPET")]
    [InlineData("off", "the PIT")]
    public void AStoppedAcpiTimerIsReplaced(string hpet, string replacement)
    {
        // When QEMU counts instructions, the time stamp counter counts the guest's nanoseconds.
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Iso = GrubPrelude.Iso(_scratch, s_stopAcpiTimer),
            Cpus = 1,
            QemuArguments = ["-M", $"hpet={hpet}", "-icount", "shift=3"],
        });
        string log = machine.Check("dmesg");
        Assert.Contains("clock: the ACPI timer does not count\n", log);
        Assert.Contains($"clock: 1000 MHz by {replacement}\n", log);
    }

    [Theory]
    [InlineData("Pc", false)]
    [InlineData("Q35", true)]
    public void ThePowerButtonUnmountsTheDiskWhileAProgramRuns(string chipset, bool uefi)
    {
        string image = _scratch.Disk();
        using VirtualMachine machine = Stock.Boot(
            new MachineShape { Chipset = Enum.Parse<Chipset>(chipset), Uefi = uefi, Drives = [new Drive(image)] });
        machine.Enter("sh -c 'echo kept > /data/note; echo busy; while :; do :; done'");
        machine.Serial.Expect("busy\n");

        machine.Monitor.Execute("system_powerdown");
        machine.WaitForExit();
        E2fsprogs.AssertClean(image);
        Assert.Equal("kept\n"u8.ToArray(), E2fsprogs.ReadFile(image, "note"));
    }

    [Fact]
    public void TheCpuCombinesAProgramsPixelsChecksAlignmentAndReportsAMachineCheck()
    {
        const ulong AlignmentMask = 1 << 18;
        using VirtualMachine machine = Stock.Boot(new MachineShape { Cpus = 1 });
        string Ask(string command) =>
            machine.Monitor.Execute("human-monitor-command", new() { ["command-line"] = command }).ToString();

        // The program speaks when it has drawn, and then waits for input that never comes.
        machine.Check("sh -c 'mkfifo /tmp/said; sleep 1000 | gradient > /tmp/said & read line < /tmp/said'");
        string process = machine.Check("pidof gradient").Trim();
        Match area = Regex.Match(machine.Check($"cat /proc/{process}/maps"), @"-(\w+) rw-s");
        ulong lastPixel = Convert.ToUInt64(area.Groups[1].Value, 16) - 1;
        Assert.Contains("write-combining", machine.Check($"walk {process} {lastPixel:x}"));

        string cr0 = Regex.Match(Ask("info registers"), "CR0=([0-9a-f]+)").Groups[1].Value;
        Assert.Equal(AlignmentMask, Convert.ToUInt64(cr0, 16) & AlignmentMask);

        machine.Enter("sh -c 'echo busy; while :; do :; done'");
        machine.Serial.Expect("busy\n");
        Ask("mce 0 1 0xb200000000000000 5 0 0");
        Assert.Contains("KERNEL PANIC: Machine check", machine.Serial.Expect("System halted."));
    }

    public void Dispose() => _scratch.Dispose();
}
