using System.Buffers.Binary;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

public sealed class DiskControllerTests : IDisposable
{
    // Nearly all of the memory lies above 4 GiB, without the host having to provide that much.
    private static readonly string[] s_highMemory = ["-machine", "max-ram-below-4g=64M"];

    private readonly Scratch _scratch = new();
    private readonly byte[] _contents = new byte[(5 << 20) + 123];

    public DiskControllerTests()
    {
        new Random(1).NextBytes(_contents);
        _scratch.Write("tree/source", _contents);
        _scratch.Write("tree/note", "still here\n");
    }

    [Theory]
    [InlineData("Pc", "Ata", false, "", "hda: QEMU HARDDISK, 64 MiB, DMA, interrupts")]
    [InlineData("Q35", "Ahci", false, "", "sda: QEMU HARDDISK, 64 MiB, DMA, interrupts")]
    [InlineData("Pc", "BridgedAhci", true, "", "sda: QEMU HARDDISK, 64 MiB, DMA, interrupts")]
    [InlineData("Q35", "BridgedAhci", false, "nomsi", "sda: QEMU HARDDISK, 64 MiB, DMA, polled")]
    public void AFileIsCopiedAndFlushed(string chipset, string bus, bool uefi, string options, string found)
    {
        string image = _scratch.Disk("tree");
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Chipset = Enum.Parse<Chipset>(chipset),
            Uefi = uefi,
            BootOptions = options,
            Drives = [new Drive(image, Enum.Parse<DiskBus>(bus))],
        });
        Assert.Contains(found, machine.Check("dmesg"));
        CopyAndCheck(machine, image);
    }

    [Theory]
    [InlineData("Ata")]
    [InlineData("Ahci")]
    public void MemoryAbove4GiBReachesTheDisk(string bus)
    {
        string image = _scratch.Disk("tree");
        using VirtualMachine machine = Stock.Boot(
            new MachineShape { Drives = [new Drive(image, Enum.Parse<DiskBus>(bus))], QemuArguments = s_highMemory });
        machine.Check("dd if=/dev/zero of=/tmp/low bs=1M count=64");
        CopyAndCheck(machine, image);
    }

    [Fact]
    public void AControllerWithoutDmaIsDrivenByPio()
    {
        _scratch.Write("tree/source", _contents.AsSpan(0, 300_000));
        string image = _scratch.Disk("tree");
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Chipset = Chipset.Q35,
            QemuArguments = ["-device", "isa-ide,id=old", .. DiskOn("old.0", image)],
        });
        Assert.Contains("hda: QEMU HARDDISK, 64 MiB, PIO, interrupts", machine.Check("dmesg"));
        CopyAndCheck(machine, image);
    }

    [Theory]
    [InlineData("Ata")]
    [InlineData("Ahci")]
    public void SectorsPast128GiBAreReached(string bus)
    {
        // Every byte of the address differs, so that swapping any two shows.
        const long Start = 0x9876_5400;
        byte[] partition = File.ReadAllBytes(_scratch.Disk("tree", sizeMiB: 24));
        byte[] table = [.. new byte[510], 0x55, 0xAA];
        table[450] = 0x83;
        BinaryPrimitives.WriteUInt32LittleEndian(table.AsSpan(454), (uint)Start);
        BinaryPrimitives.WriteInt32LittleEndian(table.AsSpan(458), partition.Length / 512);
        string image = _scratch.Write("large.img", table);
        using (var file = File.OpenHandle(image, access: FileAccess.Write))
            RandomAccess.Write(file, partition, Start * 512);

        using VirtualMachine machine =
            Stock.Boot(new MachineShape { Drives = [new Drive(image, Enum.Parse<DiskBus>(bus))] });
        CopyAndCheck(machine, $"{image}?offset={Start * 512}");
    }

    /// <summary>Letters stand for the four slots: the boot CD, a disk, an empty CD drive, or nothing.</summary>
    [Theory]
    [InlineData("B--D")]
    [InlineData("-DCB")]
    [InlineData("CBD-")]
    [InlineData("DC-B")]
    [InlineData("-B-C")]
    public void EachIdeSlotMayBeEmptyADiskOrACd(string slots)
    {
        int disk = slots.IndexOf('D');
        int drive = slots.IndexOf('C');
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            IsoSlot = slots.IndexOf('B'),
            Drives = disk < 0 ? [] : [new Drive(_scratch.Disk("tree")) { Slot = disk }],
            QemuArguments = drive < 0 ? [] : ["-device", $"ide-cd,bus=ide.{drive / 2},unit={drive % 2}"],
        });

        string log = machine.Check("dmesg");
        Assert.Equal(slots.Replace('B', 'C'), string.Concat("abcd".Select(letter =>
            log.Contains($"hd{letter}: CD drive") ? 'C'
            : log.Contains($"hd{letter}: QEMU HARDDISK") ? 'D'
            : log.Contains($"hd{letter}:") ? '?'
            : '-')));
        Assert.Equal(disk < 0 ? 1 : 0, machine.Run("cat /data/note").Status);
    }

    [Fact]
    public void ABadSectorOnIdeFailsItsReadAndTheDriveCarriesOn()
    {
        string image = _scratch.Disk("tree");
        string block = new HostCommand("debugfs", "-R", "bmap source 3", image)
            .Run()
            .Split('\n')
            .First(line => long.TryParse(line, out _));
        string faults = _scratch.Write(
            "faults", $"[inject-error]\nevent = \"read_aio\"\nerrno = \"5\"\nsector = \"{long.Parse(block) * 8}\"\n");
        using VirtualMachine machine = Stock.Boot($"blkdebug:{faults}:{image}");

        Assert.Equal(
            new CommandResult(1, "cat: /data/source: input/output error\n"),
            machine.Run("cat /data/source > /dev/null"));
        Assert.Equal("still here\n", machine.Check("cat /data/note"));
        Assert.DoesNotContain("using PIO", machine.Check("dmesg"));
    }

    [Fact]
    public void AnUnsupportedControllerIsNamedAndSkipped()
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Drives = [new Drive(_scratch.Disk("tree"))],
            QemuArguments = ["-device", "lsi53c895a,addr=4"],
        });
        Assert.Contains("00:04.0 [1000:0012] SCSI or virtio controller: not supported, skipped", machine.BootLog);
        Assert.Equal("still here\n", machine.Check("cat /data/note"));
    }

    public void Dispose() => _scratch.Dispose();

    private static string[] DiskOn(string bus, string file) =>
        ["-drive", $"if=none,id=extra,format=raw,file={Qemu.Escape(file)}", "-device", $"ide-hd,drive=extra,bus={bus}"];

    private static long CountFlushes(VirtualMachine machine) =>
        machine.Monitor.Execute("query-blockstats").AsArray().Sum(disk => (long)disk!["stats"]!["flush_operations"]!);

    private void CopyAndCheck(VirtualMachine machine, string image)
    {
        long flushes = CountFlushes(machine);
        machine.Check("cp /data/source /data/copy && sync");
        Assert.True(CountFlushes(machine) > flushes);
        machine.PowerOff();
        E2fsprogs.AssertClean(image);
        Assert.True(File.ReadAllBytes(_scratch["tree/source"]).SequenceEqual(E2fsprogs.ReadFile(image, "copy")));
    }
}
