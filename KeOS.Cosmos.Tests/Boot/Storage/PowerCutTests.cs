using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Storage;

/// <summary>
/// Kills QEMU under a program that writes, and has the same program check what the next mount recovers.
/// </summary>
public sealed class PowerCutTests : IDisposable
{
    private const string MountInLinux = "mount -t ext3 /dev/sda /data";

    private readonly Scratch _scratch = new();
    private readonly string _image;

    public PowerCutTests()
    {
        Survivor.AddTo(_scratch["tree"]);
        _image = _scratch.Disk("tree", sizeMiB: 32);
    }

    private MachineShape OnAta => new() { Drives = [new Drive(_image)] };

    [Theory]
    [InlineData(DiskBus.Ata, 30)]
    [InlineData(DiskBus.Ahci, 90)]
    internal void WhatFsyncConfirmedSurvivesAndE2fsckAgrees(DiskBus bus, int rounds)
    {
        MachineShape shape = Stock.Shape with { Drives = [new Drive(_image, bus)] };
        using VirtualMachine machine = Stock.Boot(shape);
        long confirmed = Survivor.WriteAndCut(machine, rounds);

        File.Copy(_image, _scratch["copy.img"]);
        Assert.Contains(
            "recovering journal",
            new HostCommand("e2fsck", "-p", _scratch["copy.img"]).Run(),
            StringComparison.Ordinal);
        E2fsprogs.AssertClean(_scratch["copy.img"]);
        CheckInKeOS(shape, confirmed);
    }

    [Fact]
    public void LinuxReplaysWhatWeLeftAndWeReplayWhatLinuxLeft()
    {
        using VirtualMachine keos = Stock.Boot(OnAta);
        long confirmed = Survivor.WriteAndCut(keos, rounds: 20);

        using VirtualMachine linux = DebianLinux.Boot(OnAta);
        linux.Check(MountInLinux);
        Assert.Contains("recovery complete", linux.Check("dmesg"), StringComparison.Ordinal);
        linux.Check($"/data/survivor check /data/work {confirmed}");
        linux.Check("rm -r /data/work/* && mkdir /data/indexed && cd /data/indexed && touch $(seq 600)");
        confirmed = Survivor.WriteAndCut(linux, rounds: 20);

        CheckInKeOS(
            OnAta,
            confirmed,
            "cat /data/indexed/1 /data/indexed/600",
            "rm /data/indexed/300",
            "mkdir /data/indexed/ours");
    }

    public void Dispose() => _scratch.Dispose();

    private void CheckInKeOS(MachineShape shape, long confirmed, params string[] moreCommands)
    {
        using VirtualMachine machine = Stock.Boot(shape);
        Assert.Contains("replayed", machine.Check("dmesg"), StringComparison.Ordinal);
        Assert.Equal("all there\n", machine.Check($"/data/survivor check /data/work {confirmed}"));
        Assert.All(moreCommands, command => machine.Check(command));
        machine.PowerOff();
        E2fsprogs.AssertClean(_image);
    }
}
