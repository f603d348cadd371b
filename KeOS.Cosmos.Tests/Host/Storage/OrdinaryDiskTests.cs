using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>Disks as mke2fs makes them, both ways, with e2fsck and debugfs as the judges.</summary>
public sealed class OrdinaryDiskTests
{
    [Theory]
    [InlineData("-b 1024")]
    [InlineData("-b 2048 -I 128")]
    [InlineData("-b 4096 -I 512")]
    [InlineData("-b 1024 -g 512 -I 128")]
    [InlineData("-b 1024 -g 256 -O meta_bg,^resize_inode")]
    [InlineData("-b 2048 -g 1024 -O flex_bg,sparse_super2")]
    [InlineData("-b 1024 -g 2048 -O ^sparse_super,^resize_inode,^filetype,^dir_index,^large_file")]
    [InlineData("-t ext4")]
    [InlineData($"{Image.Ext4} -b 4096 -g 1024")]
    [InlineData("-t ext4 -b 2048 -g 512 -I 128 -O ^64bit,^flex_bg,^huge_file")]
    [InlineData("-t ext4 -g 256 -O meta_bg,^resize_inode,sparse_super2 -E desc_size=128")]
    [InlineData("-t ext4 -g 1024 -O ^metadata_csum,uninit_bg")]
    [InlineData("-t ext3 -O metadata_csum")]
    public void RandomOperationsAgreeWithTheModelAndWithE2fsck(string options)
    {
        using var image = new Image(24 * Image.MiB);
        byte[] fromHost = Tree.Pattern(400_000, 1);
        image.PutBeside("tree/from host", fromHost);
        image.Format($"{options} -d {image.Beside("tree")}");

        var model = new Model();
        var random = new Random(options.Length);
        for (int mounts = 0; mounts < 2; mounts++)
        {
            using (Tree tree = image.Mount())
            {
                if (mounts == 0)
                    Assert.Equal(fromHost, tree.Read("/from host"));
                Assert.Equal(mounts == 0, tree.Unlink("/from host").IsOk);
                model.AssertMatches(tree);
                model.RunRandomly(tree, random, 1500, withExtras: true);
            }

            image.AssertClean();
        }

        (string path, SnapshotEntry largest) = model.Snapshot().MaxBy(pair => pair.Value.Contents.Length);
        Assert.Equal(largest.Contents, image.ReadWithDebugfs(path));
    }

    [Theory]
    [InlineData(2 * Image.MiB)]
    [InlineData((8 * Image.MiB) + 20_480)]
    [InlineData(32 * Image.MiB)]
    [InlineData(129 * Image.MiB)]
    [InlineData(5000 * Image.MiB)]
    public void OurOwnFileSystemsPassE2fsck(long bytes)
    {
        using var image = new Image(bytes);
        bool isZeroed = bytes > 32 * Image.MiB;
        if (!isZeroed)
            image.Bytes = Tree.Pattern((int)bytes, 2);
        Formatter.Format(image.Device, "a label"u8, isZeroed).Expect();
        image.AssertClean();
        using (Tree tree = image.Mount())
            tree.Write("/f", Tree.Pattern(100_000, 3)).Expect();
        image.AssertClean();
        Assert.Contains("a label", image.Debugfs("stats -h"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1024)]
    [InlineData(4096)]
    public void ASparseFileReachesThroughTripleIndirectBlocksToItsLimit(int blockSize)
    {
        using Image image = Image.Make($"-b {blockSize} -O ^large_file,^resize_inode");
        long pointers = blockSize / 4;
        long[] offsets =
        [
            0,
            (12 * blockSize) - 3,
            ((12 + pointers) * blockSize) - 3,
            ((12 + pointers + (pointers * pointers)) * blockSize) - 3,
            5L << 30,
        ];
        long limit;
        using (Tree tree = image.Mount())
        {
            limit = tree.Ffs.Geometry.MaxFileSize(usesExtents: false);
            foreach (long offset in offsets.Append(limit - 6))
                tree.Write("/f", Tree.Pattern(6, (int)offset), offset).Expect();
            Assert.Equal(KernelError.FileTooLarge, tree.Write("/f", [1], limit).Error);
            Assert.Equal(KernelError.FileTooLarge, tree.Truncate("/f", limit + 1).Error);
        }

        image.AssertClean();
        using (Tree tree = image.Mount())
        {
            foreach (long offset in offsets.Append(limit - 6))
                Assert.Equal(Tree.Pattern(6, (int)offset), tree.Read("/f", offset, 6));
            Assert.Equal(new byte[5000], tree.Read("/f", 3L << 30, 5000));
            Assert.Equal(
                5L << 30, tree.Get("/f", file => file.Pages!.FindData((5L << 30) - 100_000, hole: false).Value));
            foreach (long offset in offsets.Reverse())
                tree.Truncate("/f", offset + 1).Expect();
            Assert.Equal(blockSize / 512, tree.Stat("/f").Sectors);
        }

        image.AssertClean();
    }

    [Theory]
    [InlineData(1024, 17_247_252_480)]
    [InlineData(2048, 275_415_851_008)]
    [InlineData(4096, 2_196_873_666_560)]
    public void AFileMayBeAsLargeAsOnLinux(int blockSize, long largest)
    {
        using Image image = Image.Make($"-b {blockSize}");
        image.Debugfs("write /dev/null f", $"sif f size {largest}");
        using (Tree tree = image.Mount())
        {
            tree.Write("/f", [7], largest - 1).Expect();
            Assert.Equal([0, 7], tree.Read("/f", largest - 2));
            Assert.Equal(KernelError.FileTooLarge, tree.Write("/f", [7], largest).Error);
        }

        image.AssertClean();
    }

    [Fact]
    public void AStillLargerFileThatE2fsckAcceptsCanBeReadAndRemoved()
    {
        using Image image = Image.Make();
        image.Debugfs("write /dev/null f", $"sif f size {4L << 40}");
        image.AssertClean();
        using Tree tree = image.Mount();
        Assert.Equal([0], tree.Read("/f", (4L << 40) - 1));
        tree.Unlink("/f").Expect();
    }

    [Theory]
    [InlineData(int.MaxValue, "0 (original)")]
    [InlineData(int.MaxValue + 1L, "1 (dynamic)")]
    public void ALargeFileRaisesRevisionZero(long size, string revision)
    {
        using Image image = Image.Make("-t ext2 -r 0 -b 4096");
        Image.Run("tune2fs", "-j", image.FilePath);
        using (Tree tree = image.Mount())
            tree.Write("/f", [7], size - 1).Expect();
        image.AssertClean();
        Assert.Contains(revision, image.Debugfs("stats -h"), StringComparison.Ordinal);
        using Tree again = image.Mount();
        Assert.Equal([7], again.Read("/f", size - 1));
    }

    [Fact]
    public void AttributesAndSpecialFilesAreStoredAsLinuxStoresThem()
    {
        using Image image = Image.Make();
        var change =
            new AttributeChange(0xFED, 70_000, 80_000, new Timestamp(-5, 7), new Timestamp(5_000_000_000, 999_999_999));
        string longTarget = new('y', 4095);
        using (Tree tree = image.Mount())
        {
            tree.Make("/null", new NewNode(NodeType.CharacterDevice, 0) { Device = 0x103 }).Expect();
            tree.Make("/wide", new NewNode(NodeType.BlockDevice, 0) { Device = 0x110300 }).Expect();
            tree.Make("/fifo", new NewNode(NodeType.Fifo, 0)).Expect();
            tree.Symlink(longTarget[..59], "/short").Expect();
            tree.Symlink(longTarget, "/long").Expect();
            tree.With("/fifo", node => node.SetAttributes(change)).Expect();
        }

        image.AssertClean();
        string said = image.Debugfs("stat null", "stat wide", "stat fifo");
        Assert.All(
            ["01:03", "259:256", "07755", "70000", "80000", "2128"],
            text => Assert.Contains(text, said, StringComparison.Ordinal));
        using Tree again = image.Mount();
        NodeAttributes fifo = again.Stat("/fifo");
        Assert.Equal(
            change, new AttributeChange(fifo.Permissions, fifo.UserId, fifo.GroupId, fifo.Accessed, fifo.Modified));
        Assert.Equal(0x110300u, again.Stat("/wide").Device);
        Assert.Equal(Tree.Bytes(longTarget), again.Get("/long", link => link.ReadLink().Value));
    }

    [Fact]
    public void ExtendedAttributesAreKeptAndTheirBlocksFreed()
    {
        using Image image = Image.Make();
        string large = new('v', 500);
        image.Debugfs(
            "write /dev/null kept", "write /dev/null gone", "symlink link kept", "ea_set kept user.small inside",
            $"ea_set kept user.large {large}", $"ea_set gone user.large {large}", $"ea_set link trusted.large {large}");
        using (Tree tree = image.Mount())
        {
            tree.Write("/link", Tree.Pattern(9000, 1)).Expect();
            tree.Truncate("/kept", 10).Expect();
            tree.Unlink("/gone").Expect();
            tree.Unlink("/link").Expect();
        }

        image.AssertClean();
        string said = image.Debugfs("ea_get kept user.small", "ea_get kept user.large");
        Assert.All(["inside", large], text => Assert.Contains(text, said, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("label: dos\nstart=2048,size=4096,type=c\nstart=8192,size=32768", "test2")]
    [InlineData("label: dos\nstart=2048,type=5\nstart=4096,size=1024\nstart=8192,size=32768", "test6")]
    [InlineData("label: gpt\nstart=2048,size=4096\nstart=8192,size=32768", "test2")]
    public void AFileSystemInAPartitionWorksAndStaysInside(string script, string name)
    {
        const int Start = 8192 * 512;
        const int End = Start + (32768 * 512);
        using var image = new Image(24 * Image.MiB);
        Image.Run(
            "sh",
            "-c",
            "PATH=$PATH:/sbin; sfdisk -q \"$0\" < \"$1\"",
            image.FilePath,
            image.PutBeside("script", Tree.Bytes(script)));
        Image.Run("mke2fs", "-qF", "-t", "ext3", "-E", $"offset={Start}", image.FilePath, "16M");
        byte[] before = image.Bytes;

        BlockDevice volume = Volumes.Of(image.Device)[^1];
        Assert.Equal(name, volume.Name);
        using (Tree tree = Tree.Mount(volume))
            Assert.Equal(KernelError.NoSpace, tree.Write("/f", Tree.Pattern(End, 1)).Error);
        image.AssertClean(Start);
        byte[] after = image.Bytes;
        Assert.True(before.AsSpan(..Start).SequenceEqual(after.AsSpan(..Start))
            && before.AsSpan(End..).SequenceEqual(after.AsSpan(End..)));
    }

    [Fact]
    public void BlocksPast128GiBAreUsed()
    {
        using Image image = Image.Make("-b 4096 -N 20000 -J size=4 -O ^resize_inode", 130L << 30);
        image.Debugfs("mkdir d", "setb 1 33600000");
        byte[] bytes = Tree.Pattern(200_000, 1);
        using (Tree tree = image.Mount())
        {
            tree.Ffs.Survey().Expect();

            // Taking the groups' free counts away in memory stands in for 128 GiB of files.
            for (int group = 0; group < 1026; group++)
                tree.Ffs.Groups[group].HeldBack = tree.Ffs.Groups[group].Descriptor.FreeBlocks;
            tree.Write("/d/f", bytes).Expect();
        }

        Assert.Equal(bytes, image.ReadWithDebugfs("/d/f"));
        Assert.Matches(@"\n336\d{5}\n", image.Debugfs("bmap /d/f 0"));
    }

    [Fact]
    public void FilesLieNearTheirDirectoryAndInRunsEvenWhenTheyGrowSideBySide()
    {
        using Image image = Image.Make("-b 4096 -g 4096", 64 * Image.MiB);
        using Tree tree = image.Mount();
        tree.MakeDirectory("/d").Expect();
        tree.MakeDirectory("/e").Expect();
        for (int block = 0; block < 500; block++)
            Assert.All(["/d/a", "/d/b"], path => tree.Write(path, Tree.Pattern(4096, block), block * 4096).Expect());

        Geometry geometry = tree.Ffs.Geometry;
        int GroupOf(string path) => tree.Get(path, node => geometry.GroupOfInode((uint)node.Number));
        LogicalBlockAddress[] blocks = tree.Get("/d/a", node =>
        {
            using RawMutexGuard metadata = tree.Ffs.LockMetadata();
            return Enumerable.Range(0, 500)
                .Select(block => ((FfsFile)node).Inode.Get(tree.Ffs, new FileBlockNumber((uint)block)).Value!.Value)
                .ToArray();
        });
        Assert.NotEqual(GroupOf("/d"), GroupOf("/e"));
        Assert.Equal([GroupOf("/d")], blocks.Select(geometry.GroupOf).Append(GroupOf("/d/a")).Distinct());
        Assert.InRange(blocks.Zip(blocks.Skip(1)).Count(pair => pair.First + 1 != pair.Second), 0, 10);
    }
}
