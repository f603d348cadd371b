namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>What only a disk on USB must bear. <see cref="DiskBusTests"/> has what all disks must.</summary>
public sealed class UsbDiskTests : IDisposable
{
    private const string WriteWithoutEnd =
        "sh -c 'while dd if=/dev/zero of=/mnt/big bs=1M count=4 conv=fsync status=none; do echo round$?; done'";

    private readonly Scratch _scratch = new();
    private readonly byte[] _contents = new byte[2 << 20];
    private readonly string _image;

    public UsbDiskTests()
    {
        new Random(1).NextBytes(_contents);
        _scratch.Write("tree/source", _contents);
        _image = _scratch.Disk("tree", sizeMiB: 32);
    }

    [Fact]
    public void ADiskThatIsPulledOutInAWriteGivesErrorsAndWorksWhenItIsPutBack()
    {
        using VirtualMachine machine =
            Stock.Boot(new MachineShape { BootOptions = "nomsi", QemuArguments = ["-device", "qemu-xhci"] });
        machine.Check("mkdir /mnt");
        int rounds = 0;
        void PlugWriteAndPull(string name, Action plug, Action pull)
        {
            machine.AddImage($"disk{rounds}", _image);
            plug();
            machine.Await("disks", "sda ");
            machine.Check($"mount sda /mnt && cp /mnt/source /mnt/copy{rounds++} && sync");

            machine.Enter(WriteWithoutEnd);
            machine.Serial.Expect("round0");
            pull();
            Assert.Matches(
                "dd: .*(Input/output error|Read-only file system)", machine.Serial.Expect(VirtualMachine.Prompt));
            machine.Await("dmesg", $"{name}: has left");
            Assert.DoesNotContain("sda ", machine.Check("disks"));
            Assert.Contains("not all changes were saved", machine.Run("umount /mnt").Output);
        }

        PlugWriteAndPull(
            "usb1-1", () => machine.Plug("usb-storage,id=stick,port=1,drive=disk0"), () => machine.Pull("stick"));
        machine.Plug("usb-hub,id=hub,port=1");
        PlugWriteAndPull(
            "usb1-5.1", () => machine.Plug("usb-storage,port=1.1,drive=disk1,removable=on"), () => machine.Pull("hub"));

        // QEMU fails an assertion if its UAS disk is deleted with a command in flight, but it can be detached.
        machine.Plug("usb-uas,id=uas,port=2");
        PlugWriteAndPull(
            "usb1-2",
            () =>
            {
                machine.Plug("scsi-hd,bus=uas.0,scsi-id=0,lun=0,drive=disk2");
                Assert.Equal("", machine.Tell("qom-set uas attached true"));
            },
            () => Assert.Equal("", machine.Tell("qom-set uas attached false")));

        machine.PowerOff();
        new HostCommand("e2fsck", "-p", _image).Run();
        E2fsprogs.AssertClean(_image);
        for (int round = 0; round < rounds; round++)
            Assert.True(_contents.SequenceEqual(E2fsprogs.ReadFile(_image, $"copy{round}")));
    }

    [Fact]
    public void AStickThatForgetsItsCommandIsResetAndAskedAgain()
    {
        const string ResetFirstPort = "sticks l 0 1088 528";
        var qtest = new Qtest(_scratch["qtest"]);
        using VirtualMachine machine = Stock.Boot(
            new MachineShape { Drives = [new Drive(_image, DiskBus.Usb)], QemuArguments = qtest.QemuArguments });

        // The stick is so slow that it is nearly always in the middle of a read.
        LimitReading(machine, "sticks-0", bytesPerSecond: 2 << 20);
        for (int round = 0; !machine.Check("dmesg").Contains("reset", StringComparison.Ordinal); round++)
        {
            Assert.True(round < 20, "The reset never hit a command.");
            machine.Enter("cache --drop; echo go$?; cp /data/source /data/copy; echo copied$?");
            machine.Serial.Expect("go0");
            Thread.Sleep(300);
            qtest.Strike(machine, ResetFirstPort);
            machine.Serial.Expect("copied");
            Assert.Equal("0\n", machine.Serial.Expect(VirtualMachine.Prompt));
        }

        machine.PowerOff();
        Assert.True(_contents.SequenceEqual(E2fsprogs.ReadFile(_image, "copy")));
    }

    [Theory(Explicit = true)]
    [InlineData(DiskBus.Usb, "sticks-0")]
    [InlineData(DiskBus.Uas, "uas-0")]
    internal void ADiskThatFallsSilentIsResetThroughItsPortAndAskedAgain(DiskBus bus, string drive)
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape { Drives = [new Drive(_image, bus)] });

        // The host uses up the disk's allowance for the next 32 s.
        LimitReading(machine, drive, bytesPerSecond: 1 << 20);
        machine.Tell($"qemu-io {drive} \"read -q 0 32M\"");
        machine.Check("cp /data/source /data/copy");
        Assert.Contains("is back after a reset of its port", machine.Check("dmesg"));
        machine.PowerOff();
        Assert.True(_contents.SequenceEqual(E2fsprogs.ReadFile(_image, "copy")));
    }

    public void Dispose() => _scratch.Dispose();

    private static void LimitReading(VirtualMachine machine, string drive, int bytesPerSecond) =>
        Assert.Equal("", machine.Tell($"block_set_io_throttle {drive} 0 {bytesPerSecond} 0 0 0 0"));
}
