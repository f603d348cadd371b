using System.Text;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>A machine that cannot run the kernel is told why, on its screen and on its serial line.</summary>
public sealed class UnfitMachineTests
{
    [Theory]
    [InlineData(false, "qemu64,-nx", "on", "This CPU has no NX bit.")]
    [InlineData(true, "qemu64,-nx", "on", "This CPU has no NX bit.")]
    [InlineData(false, "max", "off", "This kernel needs ACPI and an I/O APIC.")]
    public void TheKernelDrawsTheReason(bool uefi, string cpuModel, string acpi, string reason)
    {
        using var machine = new VirtualMachine(
            Stock.Shape with { Uefi = uefi, Cpus = 1, CpuModel = cpuModel, QemuArguments = ["-M", $"acpi={acpi}"] });
        Assert.Contains($"KERNEL PANIC: {reason}", machine.Serial.Expect("System halted."));
        Assert.Contains($"KERNEL PANIC: {reason}", ScreenText.WaitFor(machine, "System halted."));
    }

    [Fact]
    public void AKernelWithoutItsFilesDoesNotStart()
    {
        // Loading the kernel a second time makes GRUB forget the modules.
        using var scratch = new Scratch();
        using var machine =
            new VirtualMachine(new MachineShape { Iso = GrubPrelude.Iso(scratch, "multiboot2 /boot/keos.elf") });
        Assert.Contains("GRUB could not load root.tar.", machine.Serial.Expect("System halted."));
    }

    [Theory]
    [InlineData("qemu32", 128, "This CPU has no 64-bit mode.", "System halted.")]
    [InlineData("max", 32, "KeOS.Cosmos could not be loaded.", "can be read.")]
    public void TheBiosShowsTheReason(string cpuModel, int memoryMiB, string reason, string lastWords)
    {
        using var scratch = new Scratch();
        using var machine = new VirtualMachine(Stock.Shape with { CpuModel = cpuModel, MemoryMiB = memoryMiB });
        Assert.Contains(reason, machine.Serial.Expect(lastWords));

        // A text mode keeps each letter beside its colour.
        machine.Monitor.Execute(
            "pmemsave", new() { ["val"] = 0xB8000, ["size"] = 4000, ["filename"] = scratch["text"] });
        byte[] letters = [.. File.ReadAllBytes(scratch["text"]).Chunk(2).Select(cell => cell[0])];
        Assert.Contains(reason, Encoding.ASCII.GetString(letters));
        Assert.Equal(720, machine.Monitor.TakeScreenshot().Width);
    }
}
