using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Storage;

/// <summary>
/// Kills QEMU under a program that writes, and has the same program check what the next mount recovers.
/// </summary>
public sealed class PowerCutTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private string _image;

    public PowerCutTests()
    {
        Survivor.AddTo(_scratch["tree"]);
        _image = _scratch.Disk("tree", sizeMiB: 32);
    }

    private MachineShape OnAta => new() { Drives = [new Drive(_image)] };

    [Theory]
    [InlineData(DiskBus.Ata, 30)]
    [InlineData(DiskBus.Ahci, 90)]
    [InlineData(DiskBus.Virtio, 30)]
    [InlineData(DiskBus.Nvme, 30)]
    [InlineData(DiskBus.Usb, 30)]
    [InlineData(DiskBus.Uas, 30)]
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

    [Theory]
    [InlineData("ext3")]
    [InlineData("ext4")]
    public void LinuxReplaysWhatWeLeftAndWeReplayWhatLinuxLeft(string type)
    {
        if (type == "ext4")
            _image = _scratch.Disk("tree", sizeMiB: 32, "-t", type, "-O", "metadata_csum_seed,orphan_file");
        using VirtualMachine keos = Stock.Boot(OnAta);

        // The in-kernel tests run these conformance cases only in memory.
        keos.Check("TMPDIR=/data /tests/files xattr. holes. flags.");
        long confirmed = Survivor.WriteAndCut(keos, rounds: 20);

        using VirtualMachine linux = DebianLinux.Boot(OnAta);
        linux.Check($"mount -t {type} /dev/sda /data");
        Assert.Contains("recovery complete", linux.Check("dmesg"), StringComparison.Ordinal);
        linux.Check($"/data/survivor check /data/work {confirmed}");
        linux.Check("rm -r /data/work/* && mkdir /data/indexed && cd /data/indexed && touch $(seq 600)");
        if (type == "ext4")
            linux.Check("fallocate -l 300000 600 && echo tail >> 600 && sync");
        Assert.DoesNotMatch("EXT4-fs (error|warning)|JBD2", linux.Check("dmesg"));
        confirmed = Survivor.WriteAndCut(linux, rounds: 20);
        Assert.Matches(
            type == "ext4" ? "(?s)orphan_present.*journal_64bit journal_checksum_v3" : "needs_recovery",
            new HostCommand("dumpe2fs", "-h", _image).Run());

        CheckInKeOS(
            OnAta,
            confirmed,
            "cp /data/indexed/1 /data/indexed/600 /data",
            "rm /data/indexed/300",
            "mkdir /data/indexed/ours");
        Assert.Equal(type == "ext4" ? [.. new byte[300_000], .. "tail\n"u8] : [], E2fsprogs.ReadFile(_image, "/600"));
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
