using System.Security.Cryptography;

namespace KeOS.Cosmos.Tests.Boot.Storage;

/// <summary>Disks from the host, used from the shell and judged on the host again.</summary>
public sealed class DataDiskTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(DiskBus.Ata, 64, 4096)]
    [InlineData(DiskBus.Ahci, 20, 1024)]
    [InlineData(DiskBus.BridgedAhci, 3000, 2048)]
    internal void AProgramRunsFromTheDiskAndItsFilesReadBackOnTheHost(DiskBus bus, int sizeMiB, int blockSize)
    {
        byte[] large = RandomBytes(5_000_000);
        _scratch.Write("tree/large", large);
        _scratch.Write("tree/note", "from the host\n");
        string image = _scratch.Disk("tree", sizeMiB, "-b", $"{blockSize}");
        using (VirtualMachine machine = Stock.Boot(Stock.Shape with { Drives = [new Drive(image, bus)] }))
        {
            machine.Check("cp /bin/mapcopy /data/program");
            machine.Check("mkdir /data/made");
            machine.Check("cp /data/large /data/made/copy");
            machine.Check("rm /data/large");
            machine.Check("cache --drop");
            machine.Check("/data/program /data/note /data/made/mapped");
            Assert.Equal("from the host\n", machine.Check("cat /data/made/mapped"));
            Assert.Matches(@"\n +\d+ +[1-9]\d* .* sync\n", machine.Check("journal"));
            machine.PowerOff();
        }

        E2fsprogs.AssertClean(image);
        Assert.Equal(large, E2fsprogs.ReadFile(image, "/made/copy"));
        Assert.Equal("from the host\n"u8, E2fsprogs.ReadFile(image, "/made/mapped"));
    }

    [Fact]
    public void AGptPartitionPast128GiBIsFoundBehindAForeignOne()
    {
        const long Start = 129L << 30;
        string image = _scratch["gpt.img"];
        using (FileStream file = File.Create(image))
            file.SetLength(Start + (64 << 20));
        string script = _scratch.Write("script", $"label: gpt\nstart=2048,size=2048\nstart={Start / 512},size=65536");
        new HostCommand("sh", "-c", "\"$0\" -q \"$1\" < \"$2\"", Prerequisite.PathOf("sfdisk"), image, script).Run();
        new HostCommand("mke2fs", "-qF", "-t", "ext3", "-E", $"offset={Start}", image, "32M").Run();
        using (VirtualMachine machine = Stock.Boot(image))
        {
            Assert.Matches(@"hda2 +32M +is mounted at /data", machine.Check("disks"));
            machine.Check("echo far > /data/f");
            machine.PowerOff();
        }

        E2fsprogs.AssertClean($"{image}?offset={Start}");
        Assert.Equal("far\n"u8, E2fsprogs.ReadFile($"{image}?offset={Start}", "/f"));
    }

    [Fact]
    public void TheToolFillsANewImageAndRefusesItWhileAMachineHasIt()
    {
        string image = _scratch["made.img"];
        CommandResult Disk(params string[] words) =>
            new HostCommand(Workspace.PathOf("keos"), ["disk", .. words, "--disk", image]).TryRun();

        Assert.Equal(0, Disk("new", "--size", "48M").Status);
        Assert.Equal(0, Disk("put", _scratch.Write("note", "put\n")).Status);
        using (VirtualMachine machine = Stock.Boot(image))
        {
            machine.Check("mv /data/note /data/moved");
            Assert.Contains("is in use", Disk("ls").Output, StringComparison.Ordinal);
            machine.PowerOff();
        }

        Assert.Equal(0, Disk("get", "moved", _scratch["back"]).Status);
        Assert.Equal("put\n", File.ReadAllText(_scratch["back"]));
    }

    [Fact]
    public void BlankAndForeignDisksAreReportedAndLeftAloneUntilMkfs()
    {
        string blank = _scratch.Write("blank.img", new byte[8 << 20]);
        string ext4 = _scratch.Disk(sizeMiB: 16, options: ["-O", "extent,inline_data,encrypt"]);
        string noise = _scratch.Write("noise.img", RandomBytes(4 << 20));
        byte[][] before = [.. new[] { ext4, noise }.Select(Digest)];
        using (VirtualMachine machine = Stock.Boot(blank, ext4, noise))
        {
            Assert.Matches(
                "hda is not mounted: it seems blank; `mkfs hda` erases.*\n.*inline_data, encrypt.*\n.*unknown kind.*\n"
                    + "No disk is mounted at /data",
                machine.BootLog);
            Assert.DoesNotMatch("mkfs hd[b-d]|mke2fs", machine.BootLog);
            Assert.Contains("lost at power-off", machine.Check("echo lost > /data/f"), StringComparison.Ordinal);
            machine.Check("rm /data/f");
            Assert.Matches("not blank: it holds an ext.*erases", machine.Run("mkfs hdb").Output);
            Assert.Contains("encrypt", machine.Run("mount hdb /data").Output, StringComparison.Ordinal);
            Assert.NotEqual(0, machine.Run("mkfs nothing").Status);

            machine.Check("mkfs hda");
            machine.Check("mount /dev/hda /data");
            machine.Check("echo kept > /data/f");
            Assert.Contains("mounted", machine.Run("mkfs --force hda").Output, StringComparison.Ordinal);
            Assert.Matches(@"hda +\d+ +\d+ +\d+ +1% /data", machine.Check("df"));
            machine.Check("cd /data");
            Assert.Contains("busy", machine.Run("umount /data").Output, StringComparison.Ordinal);
            machine.Check("cd /");
            machine.Check("umount /data");
            Assert.NotEqual(0, machine.Run("cat /data/f").Status);
            machine.Kill();
        }

        Assert.Equal(before, new[] { ext4, noise }.Select(Digest));
        E2fsprogs.AssertClean(blank);
        Assert.Equal("kept\n"u8, E2fsprogs.ReadFile(blank, "/f"));
    }

    [Fact]
    public void AComputersOwnDiskWaitsForMountAndADiskOfTheReleaseOpensWhole()
    {
        string own = _scratch.Write("own.img", new byte[20 << 20]);
        string script = _scratch.Write("script", "label: gpt\n2048,2048,U\n4096,16384\n20480,16384");
        new HostCommand("sh", "-c", "\"$0\" -q \"$1\" < \"$2\"", Prerequisite.PathOf("sfdisk"), own, script).Run();
        new HostCommand("mke2fs", "-qF", "-t", "ext3", "-M", "/", "-E", $"offset={2 << 20}", own, "8M").Run();
        new HostCommand("mke2fs", "-qF", "-t", "ext3", "-E", $"offset={10 << 20}", own, "8M").Run();
        byte[] before = Digest(own);
        string released = _scratch["released.img"];
        ReleasedDisk.Unpack(released);

        using (VirtualMachine machine = Stock.Boot(own, released))
        {
            Assert.Matches(
                "hda2 is not mounted: it is another system's root.*\nhda3 .* EFI .*\nhdb is mounted at /data",
                machine.BootLog);
            Assert.DoesNotContain("mkfs", machine.BootLog, StringComparison.Ordinal);
            Assert.Contains("replayed", machine.Check("dmesg"), StringComparison.Ordinal);
            foreach ((string path, string text) in ReleasedDisk.Texts)
            {
                string digest = Convert.ToHexStringLower(Digest(_scratch.Write("text", text)));
                Assert.StartsWith(digest, machine.Check($"sha256sum /data{path}"));
            }

            Assert.Equal("600\n", machine.Check("sh -c 'cd /data/indexed && cat * > /dev/null && ls | wc -l'"));
            Assert.Equal("at 5000000000", machine.Check("tail -c 13 /data/sparse").TrimEnd());
            machine.Check("echo more > /data/indexed/more");

            Assert.Contains("it holds hda1, hda2, hda3", machine.Run("mkfs hda").Output, StringComparison.Ordinal);
            machine.Check("mkdir /root-disk && mount hda2 /root-disk && ls /root-disk/lost+found");
            machine.PowerOff();
        }

        Assert.Equal(before, Digest(own));
        E2fsprogs.AssertClean(released);
    }

    [Fact]
    public void FiveThousandNamesSurviveAReboot()
    {
        string[] names = [.. Enumerable.Range(0, 5000).Select(i => $"{i}".PadRight((i % 255) + 1, 'n'))];
        _scratch.Write("tree/names", string.Join('\n', names));
        string image = _scratch.Disk("tree", sizeMiB: 64);
        using (VirtualMachine machine = Stock.Boot(image))
        {
            machine.Check("sh -c 'mkdir /data/d && cd /data/d && xargs touch < ../names'");
            machine.PowerOff();
        }

        E2fsprogs.AssertClean(image);
        using VirtualMachine again = Stock.Boot(image);
        again.Check("sh -c 'cd /data/d && ls | sort > /tmp/found && sort ../names | cmp - /tmp/found'");
        again.Check("rm -r /data/d");
    }

    [Fact]
    public void AFileLargerThanMemoryCopiesCorrectly()
    {
        byte[] large = RandomBytes(130 << 20);
        _scratch.Write("tree/large", large);
        string image = _scratch.Disk("tree", sizeMiB: 320);
        using (VirtualMachine machine = Stock.Boot(Stock.Shape with { MemoryMiB = 128, Drives = [new Drive(image)] }))
        {
            machine.Check("cp /data/large /data/copy");
            Assert.Matches(@"pages evicted +[1-9]\d{4}", machine.Check("cache"));
            machine.PowerOff();
        }

        E2fsprogs.AssertClean(image);
        Assert.True(large.AsSpan().SequenceEqual(E2fsprogs.ReadFile(image, "/copy")));
    }

    [Fact]
    public void AChangeReachesTheDiskWithoutAnyoneAsking()
    {
        string image = _scratch.Disk(sizeMiB: 16);
        using (VirtualMachine machine = Stock.Boot(image))
        {
            machine.Check("echo unsynced > /data/f");
            for (int seconds = 0; !machine.Check("journal").Contains("timer", StringComparison.Ordinal); seconds++)
            {
                Assert.InRange(seconds, 0, 120);
                machine.Check("sleep 1");
            }

            machine.Kill();
        }

        new HostCommand("e2fsck", "-p", image).Run();
        Assert.Equal("unsynced\n"u8, E2fsprogs.ReadFile(image, "/f"));
    }

    public void Dispose() => _scratch.Dispose();

    private static byte[] Digest(string path) => SHA256.HashData(File.ReadAllBytes(path));

    private static byte[] RandomBytes(int count)
    {
        byte[] bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }
}
