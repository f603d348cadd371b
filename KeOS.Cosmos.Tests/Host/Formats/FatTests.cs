using KeOS.Cosmos.Fat;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Host.Storage;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Formats;

/// <summary>Volumes that mkfs.vfat and mtools make, and that fsck.vfat and mtools judge afterwards.</summary>
public sealed class FatTests
{
    private static readonly string[] s_names =
    [
        "README", "lower.txt", "UPPER.c", "MiXed.Txt", "café.txt", "ÅNGSTRÖM", "日本語のファイル.dat", ".hidden", "a b+c;d",
        "exactly 13 ch", "many.dots.in.it.tar.gz", new string('x', 255),
    ];

    public static TheoryData<string, int> Shapes { get; } = new()
    {
        { "-F 12 -s 2", 4000 },
        { "-F 12 -s 16 -f 1 -n LABEL", 8000 },
        { "-F 16 -s 1", 8000 },
        { "-F 16 -s 1 -S 4096", 20_000 },
        { "-F 32 -s 1", 34_000 },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void WhatMtoolsWroteIsReadWithoutAWrite(string options, int kibibytes)
    {
        using Image image = Foreign.MakeFat(options, kibibytes);
        for (int index = 0; index < s_names.Length; index++)
            image.PutBeside($"tree/Some Folder/{s_names[index]}", Tree.Pattern(index * index * 777, index));
        image.Shell("touch -d '2021-03-04 05:06:08' tree/*/README; mcopy -s -m -i disk.img tree/* ::");

        var disk = (FaultyDisk)image.Device;
        using (Tree tree = Foreign.MountFat(disk))
        {
            Foreign.AssertSame(Foreign.ReadHostTree(image.Beside("tree")), tree.Snapshot().Contents());
            Assert.Equal(1_614_834_368, tree.Stat("/somefo~1/readme").Modified.Seconds);
            Assert.Equal(tree.Stat("/Some Folder/café.txt").Size, tree.Stat("/SOME FOLDER/CAFÉ.TXT").Size);
        }

        Assert.Equal(0, disk.Writes);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void RandomStepsAgreeWithTheModelWithFsckAndWithMtools(string options, int kibibytes)
    {
        using Image image = Foreign.MakeFat(options, kibibytes);
        var model = new Model();
        var random = new Random(kibibytes + options.Length);
        for (int mount = 0; mount < 3; mount++)
        {
            using Tree tree = Foreign.MountFat(image.Device);
            List<ARef<Vnode>> held = [];
            foreach (string name in s_names)
                model.Run(tree, new Step(Verb.Create, $"/{name}"), held);
            for (int count = 0; count < 400; count++)
                model.Run(tree, Foreign.FatStep(random, shrink: 3), held);
            held.ForEach(node => node.Dispose());
            Foreign.AssertSame(model.Snapshot().Contents(), tree.Snapshot().Contents());
        }

        Assert.Equal("", image.Complaints());
        Foreign.AssertSame(model.Snapshot().Contents(), image.ReadWithMtools());
    }

    [Fact]
    public void AFullVolumeAndAFullRootRefuseAndRecover()
    {
        using Image image = Foreign.MakeFat("-F 12 -s 1 -r 32", 1440);
        using (Tree tree = Foreign.MountFat(image.Device))
        {
            long free = tree.FileSystem.GetUsage().FreeBlocks;
            for (int round = 0; round < 2; round++)
            {
                Assert.Equal(KernelError.NoSpace, tree.Write("/large", Tree.Pattern(2 << 20, round)).Error);
                Assert.InRange(tree.FileSystem.GetUsage().FreeBlocks, 0, 7);
                Assert.Equal(KernelError.NoSpace, tree.Truncate("/large", 3 << 20).Error);
                Assert.Equal(KernelError.FileTooLarge, tree.Truncate("/large", 1L << 32).Error);
                tree.Unlink("/large").Expect();
                Assert.Equal(free, tree.FileSystem.GetUsage().FreeBlocks);
            }

            Assert.Equal(32, Enumerable.Range(0, 40).Count(number => tree.Make($"/{number}", NewNode.File).IsOk));
            Assert.Equal(KernelError.NoSpace, tree.Rename("/0", "/a longer name").Error);
            Assert.Equal(32, tree.List("/").Count);
        }

        Assert.Equal("", image.Complaints());
    }

    [Fact]
    public void NamesKeepTheirCaseButDoNotDifferByIt()
    {
        using Image image = Foreign.MakeFat("-F 16 -s 1", 8000);
        using (Tree tree = Foreign.MountFat(image.Device))
        {
            tree.Write("/Résumé.txt", [1]).Expect();
            Assert.Equal(KernelError.FileExist, tree.Make("/RÉSUMÉ.TXT", NewNode.File).Error);
            tree.Rename("/résumé.txt", "/RÉsumé.TXT").Expect();
            Assert.Equal(["RÉsumé.TXT"], tree.List("/"));
            Assert.All(
                ["/a:b", "/a?", "/dot.", "/space ", "/tab\t"],
                name => Assert.Equal(KernelError.InvalidArgument, tree.Make(name, NewNode.File).Error));
            Assert.Equal(KernelError.OperationNotPermitted, tree.Symlink("x", "/link").Error);

            tree.MakeDirectory("/many").Expect();
            for (int number = 0; number < 600; number++)
                tree.Make($"/many/a similar name {number}", NewNode.File).Expect();
        }

        Assert.Equal("", image.Complaints());
        Assert.Equal(602, image.ReadWithMtools().Count);
    }

    [Fact]
    public void AfterAFailedWriteNothingMoreIsWritten()
    {
        using Image image = Foreign.MakeFat("-F 16 -s 1", 8000);
        var disk = (FaultyDisk)image.Device;
        Tree tree = Foreign.MountFat(disk);
        tree.Write("/file", Tree.Pattern(10_000, 1)).Expect();
        disk.Fails = (operation, _, _) => operation == BlockOperation.Write;
        Assert.Equal(KernelError.IOError, tree.Sync("/file").Error);

        (disk.Fails, int writes) = (null, disk.Writes);
        Assert.Equal(KernelError.ReadOnlyFilesystem, tree.Write("/other", [1]).Error);
        Assert.Equal(KernelError.IOError, tree.FileSystem.Close().Error);
        Assert.Equal((writes, 0), (disk.Writes, tree.FileSystem.LiveNodes));
    }

    [Theory]
    [InlineData("-F 12 -s 1", 400)]
    [InlineData("-F 16 -s 1", 2400)]
    [InlineData("-F 32 -s 1", 800)]
    public void MutatedStructuresGiveErrorsAndNoWriteOutsideTheVolume(string options, int kibibytes)
    {
        using Image image = Foreign.MakeFat(options, kibibytes);
        var random = new Random(kibibytes);
        var made = new SectorDisk([.. image.Bytes, .. new byte[64 * 1024]]);
        using (Tree tree = Foreign.MountFat(made))
        {
            List<ARef<Vnode>> held = [];
            for (int count = 0; count < 200; count++)
                _ = Foreign.FatStep(random, shrink: 50).Run(tree, count, held);
            held.ForEach(node => node.Dispose());
        }

        byte[] bytes = made.ToArray();
        long[] structures =
            [.. made.Writes.Where(write => Foreign.IsStructure(write.Bytes)).Select(write => write.Sector).Distinct()];
        HashSet<KernelError> errors = [];
        for (int round = 0; round < 400; round++)
        {
            SectorDisk disk = SectorDisk.Mutate(bytes, structures, random);
            if (!FatFileSystem.Open(Foreign.Request(disk)).TryGet(out FileSystem? opened))
                continue;
            var tree = new Tree(opened);
            List<ARef<Vnode>> held = [];
            for (int count = 0; count < 30; count++)
            {
                if (Foreign.FatStep(random, shrink: 50) is { Verb: not Verb.Store } step)
                    errors.Add(step.Run(tree, count, held).Error);
            }

            errors.UnionWith(tree.Explore().Values.Select(outcome => outcome.Error));
            held.ForEach(node => node.Dispose());
            _ = opened.Close();
            BootSector boot = ((FatFileSystem)opened).Boot;
            Assert.Equal(0, opened.LiveNodes);
            Assert.All(disk.Writes, write => Assert.True(write.Sector < boot.SectorOf(boot.ClusterCount + 2)));
        }

        Assert.Contains(KernelError.FilesystemCorrupted, errors);
    }
}
