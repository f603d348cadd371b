using System.Text.RegularExpressions;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>Extent trees, with e2fsck and debugfs as the judges.</summary>
public sealed class ExtentTests
{
    [Fact]
    public void ATreeOfThreeLevelsAgreesWithAnArrayAndGivesBackEveryBlock()
    {
        const int Blocks = 6000;
        using Image image = Image.Make(Image.Ext4);
        byte[] expected = new byte[Blocks * 1024];
        var random = new Random(1);
        FileSystemUsage before;
        using (Tree tree = image.Mount())
        {
            before = tree.FileSystem.GetUsage();
            tree.Write("/f", [0], expected.Length - 1).Expect();
            for (int i = 0; i < 5000; i++)
            {
                (int offset, int length) = (random.Next(Blocks - 3) * 1024, random.Next(1, 4) * 1024);
                AllocationMode? mode = (i % 5) switch
                {
                    0 => AllocationMode.PunchHole,
                    1 => AllocationMode.ZeroRange,
                    _ => null,
                };
                byte[] bytes = mode is null ? Tree.Pattern(length, i) : new byte[length];
                (mode is null ? tree.Write("/f", bytes, offset) : tree.Allocate("/f", offset, length, mode.Value))
                    .Expect();
                bytes.CopyTo(expected, offset);
            }
        }

        image.AssertClean();
        Assert.Matches(@"2/ 2 .*Uninit", image.Debugfs("ex f"));
        Assert.Equal(expected, image.ReadWithDebugfs("f"));
        using (Tree tree = image.Mount())
        {
            Assert.Equal(expected, tree.Read("/f"));
            tree.Allocate("/f", 1024, expected.Length - 2048, AllocationMode.PunchHole).Expect();
            Assert.InRange(tree.Stat("/f").Sectors, 2, 4);
            tree.Unlink("/f").Expect();
            Assert.Equal(before, tree.FileSystem.GetUsage());
        }

        image.AssertClean();
    }

    [Fact]
    public void UnwrittenBlocksReadAsZeroesUntilTheyAreWritten()
    {
        using Image image = Image.MakeUsed(1024, isExt4: true);
        image.Debugfs("write /dev/null f", "fallocate f 0 99", "sif f size 50000");
        byte[] expected = new byte[80_001];
        expected[20_000] = expected[^1] = 7;
        using (Tree tree = image.Mount())
        {
            Assert.Equal(new byte[50_000], tree.Read("/f"));
            tree.Write("/f", [7], 20_000).Expect();
            tree.Write("/f", [7], 80_000).Expect();
            Assert.Equal(19 * 1024, tree.Get("/f", file => file.Pages!.FindData(0, hole: false).Value));
        }

        image.AssertClean();
        Assert.Equal(expected, image.ReadWithDebugfs("f"));
        using (Tree tree = image.Mount())
        {
            Assert.Equal(expected, tree.Read("/f"));
            tree.Truncate("/f", expected.Length).Expect();
            Assert.Equal(79 * 2, tree.Stat("/f").Sectors);
        }

        image.AssertClean();
    }

    [Fact]
    public void AFullDiskStillTakesWritesToPreallocatedRoomAndHolesInIt()
    {
        using Image image = Image.Make(Image.Ext4, 4 * Image.MiB);
        using (Tree tree = image.Mount())
        {
            tree.Make("/f", NewNode.File).Expect();
            tree.Allocate("/f", 0, Image.MiB, AllocationMode.KeepSize).Expect();

            // A call that fails takes nothing, and leaves what the first one reserved.
            long tooMuch = Image.MiB + ((tree.Ffs.Blocks.Usable + 1) * 1024);
            Assert.Equal(KernelError.NoSpace, tree.Allocate("/f", 0, tooMuch).Error);
            Assert.Equal((0, 2048), (tree.Stat("/f").Size, tree.Stat("/f").Sectors));
            Assert.Equal(KernelError.NoSpace, tree.Write("/filler", new byte[4 * Image.MiB]).Error);
            for (int block = 0; block < 1024; block += 4)
                tree.Write("/f", [1], block * 1024).Expect();
            tree.Allocate("/filler", 4096, 65_536, AllocationMode.PunchHole).Expect();
            tree.Write("/more", new byte[30_000]).Expect();
        }

        image.AssertClean();
    }

    [Fact]
    public void AFileThatIsWrittenInOrderHasFewExtents()
    {
        using Image image = Image.Make($"{Image.Ext4} -b 4096", 64 * Image.MiB);
        using (Tree tree = image.Mount())
        {
            tree.Make("/b", NewNode.File).Expect();
            tree.Allocate("/b", 0, 4_000_000).Expect();
            for (int piece = 0; piece < 400; piece++)
                Assert.All(["/a", "/b"], path => tree.Write(path, new byte[10_000], piece * 10_000).Expect());
        }

        Assert.InRange(Regex.Count(image.Debugfs("ex a", "ex b"), @"\d+/ +\d+ +\d+/ +\d+"), 2, 4);
    }

    [Theory]
    [InlineData(1024, 4_398_046_510_080)]
    [InlineData(4096, 17_592_186_040_320)]
    public void AFileMayBeAsLargeAsOnLinux(int blockSize, long largest)
    {
        using Image image = Image.Make($"{Image.Ext4} -b {blockSize}");
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", [7], largest - 1).Expect();
            Assert.Equal(KernelError.FileTooLarge, tree.Write("/f", [7], largest).Error);
        }

        image.AssertClean();
        using Tree again = image.Mount();
        Assert.Equal([0, 7], again.Read("/f", largest - 2));
        again.Allocate("/f", 0, largest, AllocationMode.PunchHole).Expect();
        Assert.Equal(0, again.Stat("/f").Sectors);
    }

    [Fact]
    public void AFileOfMoreThanTwoTiBCountsAllItsSectors()
    {
        using Image image = Image.Make($"{Image.Ext4} -b 4096");
        image.Debugfs("write /dev/null f", $"sif f blocks {1L << 33}");
        image.Debugfs("write /dev/null g", "sif g blocks 5", "sif g flags 0xC0000");
        using (Tree tree = image.Mount())
            Assert.All(["/f", "/g"], path => tree.Write(path, [1]).Expect());
        Assert.Matches(
            $"(?s)Blockcount: {(1L << 33) + 8}\\s.*Flags: 0x80000.*Blockcount: 48\\s",
            image.Debugfs("stat f", "stat g"));
    }

    [Fact]
    public void FilesFromBeforeAnUpgradeKeepTheirIndirectBlocks()
    {
        using Image image = Image.Make();
        byte[] bytes = Tree.Pattern(100_000, 1);
        image.Debugfs($"write {image.PutBeside("old", bytes)} old");
        Image.Run("tune2fs", "-O", "extent", image.FilePath);
        using (Tree tree = image.Mount())
            Assert.All(["/old", "/new"], path => tree.Write(path, bytes, bytes.Length).Expect());
        image.AssertClean();
        Assert.Matches("(?s)IND.*EXTENTS", image.Debugfs("stat old", "stat new"));
        Assert.Equal([.. bytes, .. bytes], image.ReadWithDebugfs("old"));
    }
}
