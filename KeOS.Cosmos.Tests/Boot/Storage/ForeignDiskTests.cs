using System.Text.Json.Nodes;
using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Storage;

/// <summary>A FAT stick, CDs on both controllers, and a folder of the host, all on one machine.</summary>
public sealed class ForeignDiskTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly byte[] _contents = new byte[300_123];

    public ForeignDiskTests()
    {
        new Random(1).NextBytes(_contents);
        _scratch.Write("tree/Große Datei", _contents);
        Directory.CreateDirectory(_scratch["shared"]);
        Shell("mkfs.vfat -C stick.img 20000 && mcopy -i stick.img tree/* :: && xorriso -as mkisofs -R -o cd.iso tree");
    }

    [Fact]
    public void FatCdsAndASharedFolderAreUsedFromThePrompt()
    {
        byte[] untouched = File.ReadAllBytes(_scratch["stick.img"]);
        using VirtualMachine machine = Stock.Boot(new MachineShape
        {
            Drives = [new Drive(_scratch["stick.img"]), new Drive(_scratch["cd.iso"], DiskBus.Ahci) { IsCd = true }],
            SharedFolder = _scratch["shared"],
        });
        Assert.Contains("hda is not mounted: it holds a FAT file system", machine.BootLog);
        Assert.DoesNotContain("sr0", machine.BootLog);
        Assert.Matches(@"sr0 .* ISO 9660.*\nsr1 .* ISO 9660", machine.Check("disks"));
        Assert.True(untouched.SequenceEqual(File.ReadAllBytes(_scratch["stick.img"])));

        machine.Check("mkdir /boot-cd /cd /stick && mount sr0 /boot-cd && mount sr1 /cd && mount hda /stick");
        machine.Check("cp /boot-cd/licences/THIRD-PARTY-NOTICES.md /share/notices");
        machine.Check("cp /cd/G* /stick/from-cd && cp /stick/G* /share/from-stick");
        Assert.Equal(
            File.ReadAllText(Workspace.PathOf("THIRD-PARTY-NOTICES.md")), File.ReadAllText(_scratch["shared/notices"]));
        Assert.Equal(_contents, File.ReadAllBytes(_scratch["shared/from-stick"]));
        machine.Check("cp /bin/mapcopy /stick/program && cache --drop && /stick/program /stick/from-cd /stick/mapped");

        AnotherDiscIsNeverTakenForTheMountedOne(machine);
        TheSharedFolderFollowsTheHost(machine);
        machine.PowerOff();
        Shell("fsck.vfat -n stick.img && mcopy -i stick.img ::mapped .");
        Assert.Equal(_contents, File.ReadAllBytes(_scratch["mapped"]));
    }

    /// <summary>A long test, because it boots Linux twice.</summary>
    [Fact(Explicit = true)]
    public void AFatDiskThatLinuxCrashedOnIsUsedAndHandedBack()
    {
        Shell("mkfs.vfat -F 32 -C used.img 100000 && mcopy -i used.img tree/* ::source");
        var shape = new MachineShape { Drives = [new Drive(_scratch["used.img"])] };
        const string MountInLinux = "mount -t vfat -o utf8 /dev/sda /data && cd /data";
        using (VirtualMachine linux = DebianLinux.Boot(shape))
        {
            DebianLinux.LoadFat(linux);
            linux.Check($"{MountInLinux} && mkdir Kept busy && cp source 'Kept/Déjà vu.bin' && sync");
            linux.Enter("for n in $(seq 200); do cp source busy/copy-number-$n; fsync busy; echo done $n; done");
            linux.Serial.Expect("done 20");
            linux.Kill();
        }

        using (VirtualMachine keos = Stock.Boot(shape))
        {
            keos.Check("mount hda /data && cp /data/Kept/D* /data/Kept/Ours.bin && mv /data/Kept /data/Moved-Away");
            Assert.Contains("was not cleanly unmounted", keos.Check("dmesg"));
            keos.PowerOff();
        }

        using VirtualMachine again = DebianLinux.Boot(shape);
        DebianLinux.LoadFat(again);
        again.Check($"{MountInLinux} && cmp source Moved-Away/Ours.bin && cmp source 'Moved-Away/Déjà vu.bin'");
    }

    public void Dispose() => _scratch.Dispose();

    private void AnotherDiscIsNeverTakenForTheMountedOne(VirtualMachine machine)
    {
        _scratch.Write("other/note", "another disc\n");
        Shell("xorriso -as mkisofs --norock -J -o other.iso other");
        machine.Check("cache --drop");
        machine.Monitor.Execute(
            "blockdev-change-medium",
            new JsonObject { ["id"] = "ahci-0-device", ["filename"] = _scratch["other.iso"], ["format"] = "raw" });
        Assert.Contains("input/output error", machine.Run("cat /cd/G* > /dev/null").Output);
        Assert.Equal("another disc\n", machine.Check("umount /cd && mount -r sr1 /cd && cat /cd/note"));
    }

    private void TheSharedFolderFollowsTheHost(VirtualMachine machine)
    {
        foreach (int version in (int[])[1, 2])
        {
            _scratch.Write("program.c", $"#include <stdio.h>\nint main(void) {{ puts(\"version {version}\"); }}\n");
            Shell("musl-gcc -static -o shared/program program.c");
            Assert.Equal($"version {version}\n", machine.Check("/share/program"));
        }

        Shell("mkdir shared/many && cd shared/many && touch $(seq 1000 1300)");
        machine.Check("cd /share && mkdir made && mapcopy /share/from-stick /share/made/mapped");
        machine.Check("mv made moved && rm notices");
        Assert.Equal("301\n", machine.Check("ls many | busybox wc -l"));
        machine.Check("rm -r many && echo long text > note && echo one > note && echo two >> note");
        machine.Check("busybox ln -s note link && busybox ln note twin && busybox chmod 600 twin");
        Assert.Equal("one\ntwo\n", machine.Check("busybox sh -c 'exec < link; rm twin note; cat'"));
        Assert.Equal("from-stick\nlink\nmoved\nprogram\n", Shell("ls shared"));
        Assert.Equal(_contents, File.ReadAllBytes(_scratch["shared/moved/mapped"]));
        Assert.Contains("no such file", machine.Run("cat /share/note").Output);

        // The working directory's parent turns up inside it.
        machine.Check("mkdir /share/a /share/a/b && cd /share/a/b");
        Shell("cd shared && mv a t && mkdir -p a/b && mv t a/b/x");
        Assert.Equal("/share/a/b/x\n", machine.Check("busybox sh -c 'cd -P x && pwd -P'"));
    }

    private string Shell(string script) =>
        new HostCommand("sh", "-c", $"export LC_ALL=C.UTF-8 PATH=$PATH:/sbin:/usr/sbin; {script}")
        {
            Directory = _scratch.Root,
        }.Run();
}
