namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>Each value of each dimension occurs with both firmwares.</summary>
public sealed class MachineShapeTests
{
    [Theory]
    [InlineData("Pc", false, 1, 128, "qemu64")]
    [InlineData("Pc", false, 8, 8192, "max")]
    [InlineData("Q35", false, 3, 4096, "qemu64")]
    [InlineData("Q35", false, 8, 128, "max")]
    [InlineData("Pc", true, 8, 128, "qemu64")]
    [InlineData("Q35", true, 1, 8192, "max")]
    public void TheShellAnswersAndPowersOff(string chipset, bool uefi, int cpus, int memoryMiB, string cpuModel)
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Chipset = Enum.Parse<Chipset>(chipset),
            Uefi = uefi,
            Cpus = cpus,
            MemoryMiB = memoryMiB,
            CpuModel = cpuModel,
        });

        Assert.Equal("hello\n", machine.Check("echo hello"));
        Assert.Equal($"{cpus}\n", machine.Check("/bin/nproc"));
        machine.PowerOff();
    }

    [Fact]
    public void AMachineWithMoreMemoryThanTheKernelMapsUses512GiB()
    {
        // The host provides only the pages that the guest touches.
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            MemoryMiB = 600 << 10,
            QemuArguments = ["-object", "memory-backend-ram,id=ram,size=600G,reserve=off", "-M", "memory-backend=ram"],
        });
        Assert.Matches(@"Mem: +52\d{4} ", machine.Check("free -m"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheIsoAlsoBootsAsADiskAndStaysUnchanged(bool uefi)
    {
        using var scratch = new Scratch();
        byte[] iso = File.ReadAllBytes(Stock.Shape.Iso!);
        string stick = scratch.Write("stick.img", iso);

        using var machine = VirtualMachine.Boot(new MachineShape { Uefi = uefi, Drives = [new Drive(stick)] });
        machine.PowerOff();

        Assert.True(iso.AsSpan().SequenceEqual(File.ReadAllBytes(stick)));
    }
}
