using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>
/// Extended attributes, flags, access times and holes as the disk holds them. The conformance cases cover the calls.
/// </summary>
public sealed class ExtrasTests
{
    [Theory]
    [InlineData("-b 1024 -I 128 -O ^ext_attr")]
    [InlineData("-b 4096")]
    [InlineData(Image.Ext4)]
    public void DebugfsAndWeReadEachOthersAttributes(string options)
    {
        using Image image = Image.Make(options);
        string large = new('v', 501);
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", [1]).Expect();
            tree.Label("/f", "user.größe", Tree.Bytes(large)).Expect();
            tree.Label("/f", "security.small", Tree.Bytes("inside")).Expect();
            tree.Label("/f", "trusted.empty", []).Expect();
            Assert.Equal(KernelError.NoSpace, tree.Label("/f", "security.small", new byte[4000]).Error);
        }

        image.AssertClean();
        string said = image.Debugfs(
            "ea_get f user.größe", "ea_get f security.small", "ea_rm f security.small", "ea_set f user.theirs x");
        Assert.All(["inside", large], text => Assert.Contains(text, said, StringComparison.Ordinal));
        using (Tree tree = image.Mount())
        {
            Assert.Equal(
                $" trusted.empty= user.größe={Convert.ToHexString(Encoding.ASCII.GetBytes(large))} user.theirs=78",
                tree.Labels("/f"));
            Assert.All(["user.größe", "trusted.empty", "user.theirs"], name => tree.Label("/f", name, null).Expect());
            Assert.Equal(tree.Ffs.Geometry.SectorsPerBlock, tree.Stat("/f").Sectors);
        }

        image.AssertClean();
    }

    [Fact]
    public void AttributesInMemoryCountAgainstTheFileSystemsLimit()
    {
        using var tree = new Tree(new MemoryFileSystem());
        long free = tree.FileSystem.GetUsage().FreeNodes;
        tree.Make("/f", NewNode.File).Expect();
        int count = 0;
        while (count <= free && tree.Label("/f", $"user.{count}", new byte[65_536]).IsOk)
            count++;
        Assert.Equal((free - 1) / 129, count);
        tree.Unlink("/f").Expect();
        Assert.Equal(free, tree.FileSystem.GetUsage().FreeNodes);
    }

    [Fact]
    public void FlagsAreStoredEnforcedAndInherited()
    {
        using Image image = Image.Make(Image.Ext4);
        image.Debugfs("write /dev/null f", "sif f flags 0x80010", "mkdir d");
        using (Tree tree = image.Mount())
        {
            Assert.All(
                [tree.Write("/f", [1]), tree.Unlink("/f"), tree.Truncate("/f", 1), tree.Label("/f", "user.a", [])],
                outcome => Assert.Equal(KernelError.OperationNotPermitted, outcome.Error));
            tree.With("/f", node => node.SetFlags(NodeFlags.None)).Expect();
            tree.Write("/f", [1]).Expect();
            using (var map = new MappedFile(tree, "/f", pages: 1))
            {
                tree.With("/f", node => node.SetFlags(NodeFlags.Immutable)).Expect();
                Assert.False(map.Store(0, 2));
            }

            tree.With("/d", node => node.SetFlags(NodeFlags.AppendOnly | NodeFlags.NoDump)).Expect();
            tree.Write("/d/g", [1]).Expect();
        }

        image.AssertClean();
        Assert.Matches(
            "(?s)Flags: 0x80010.*Flags: 0x80060.*Flags: 0x80040", image.Debugfs("stat f", "stat d", "stat d/g"));
    }

    [Theory]
    [InlineData(-100, -200, false)]
    [InlineData(-200, -100, true)]
    [InlineData(-90_000, -100_000, true)]
    public void AReadStoresTheAccessTimeOnlyAfterAChangeOrADay(int accessed, int changed, bool isDue)
    {
        using Image image = Image.Make(Image.Ext4);
        long now = Timestamp.Now.Seconds;
        image.Debugfs(
            "write /dev/null f", $"sif f atime @{now + accessed}", "sif f mtime @5", $"sif f ctime @{now + changed}");
        var disk = new FaultyDisk(image.Device);
        using (Tree tree = Tree.Mount(disk))
        {
            using ARef<KeOS.Cosmos.Files.File> file = Opener.Open(tree.Top, "/f"u8, OpenFlags.ReadOnly, 0).Value;
            Assert.Equal(0, file.Value.Read(new byte[1]).Value);
        }

        using Tree again = image.Mount();
        NodeAttributes found = again.Stat("/f");
        Assert.Equal(
            (isDue, isDue, now + changed), (disk.Writes > 0, found.Accessed.Seconds >= now, found.Changed.Seconds));
    }

    [Theory]
    [InlineData("-b 1024")]
    [InlineData(Image.Ext4)]
    public void AHoleFreesItsBlocksAndShowsThroughAMapping(string options)
    {
        using Image image = Image.Make(options);
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", Tree.Pattern(600_000, 1)).Expect();
            using var map = new MappedFile(tree, "/f", pages: 2);
            Assert.True(map.Store(2048, 1) && map.Store(4096, 2));
            tree.Allocate("/f", 1000, 599_000, AllocationMode.PunchHole).Expect();
            Assert.Equal((2, 0, 0), (tree.Stat("/f").Sectors, map.Load(2048), map.Load(4096)));
            Assert.True(map.Store(2048, 3) && map.Store(4096, 4));
        }

        image.AssertClean();
        byte[] expected = [.. Tree.Pattern(1000, 1), .. new byte[599_000]];
        (expected[2048], expected[4096]) = (3, 4);
        Assert.Equal(expected, image.ReadWithDebugfs("f"));
    }
}
