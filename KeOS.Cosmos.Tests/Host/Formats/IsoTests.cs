using KeOS.Cosmos.Files;
using KeOS.Cosmos.Iso9660;
using KeOS.Cosmos.Tests.Host.Storage;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Formats;

/// <summary>Discs that xorriso makes.</summary>
public sealed class IsoTests : IDisposable
{
    private const string Deep = "/1/2/3/4/5/6/7/8/9/10/deep";
    private const string Relocating = "-R -rr_reloc_dir moved";

    private readonly Image _image = new(0);

    public IsoTests()
    {
        _image.PutBeside("tree/Mixed Case, café.txt", Tree.Pattern(70_001, 1));
        _image.PutBeside("tree/empty", []);
        for (int number = 0; number < 60; number++)
            _image.PutBeside($"tree/Many/file{number}.c", Tree.Pattern(number, number));
    }

    public void Dispose() => _image.Dispose();

    [Theory]
    [InlineData("-R -J")]
    [InlineData("--norock -J")]
    public void NamesAndContentsAreThoseOfTheTree(string options)
    {
        using Tree tree = Make(options);
        Foreign.AssertSame(Foreign.ReadHostTree(_image.Beside("tree")), tree.Snapshot().Contents());
        Assert.Equal(KernelError.ReadOnlyFilesystem, tree.Write("/empty", [1]).Error);
    }

    [Fact]
    public void APlainDiscHasShortNamesInSmallLetters()
    {
        _image.Shell("TZ=Asia/Tokyo touch -d @1614834368 tree/empty");
        using Tree tree = Make("--norock");
        Assert.Equal(["empty", "many", "mixed_ca.txt"], tree.List("/"));
        Assert.Equal(Tree.Pattern(59, 59), tree.Read("/many/file59.c"));
        Assert.Equal(1_614_834_368, tree.Stat("/empty").Modified.Seconds);
    }

    [Fact]
    public void RockRidgeGivesModesLinksLongNamesAndDeepTrees()
    {
        string target = $"/../{new string('t', 250)}/./{new string('u', 250)}";
        AddUnixThings(target);
        using Tree tree = Make(Relocating);
        Assert.Equal(0b111_100_001, tree.Stat("/empty").Permissions);
        Assert.Equal(1_614_834_368, tree.Stat("/empty").Modified.Seconds);
        Assert.Equal(Tree.Bytes(target), tree.Get("/link", link => link.ReadLink().Value));
        Assert.Equal([1], tree.Read($"/{new string('n', 255)}"));
        Assert.Equal([2], tree.Read(Deep));
        Assert.Contains("CL\f\u0001", System.Text.Encoding.Latin1.GetString(_image.Bytes), StringComparison.Ordinal);
        Assert.DoesNotContain("moved", tree.List("/"));
    }

    [Fact]
    public void AFileInSeveralPartsIsReadAsOne()
    {
        // Only a file of 4 GiB would be split, so two files are made into one by the first's flag.
        _image.PutBeside("tree/part1", Tree.Pattern(6144, 1));
        _image.PutBeside("tree/part2", Tree.Pattern(5000, 2));
        _image.Shell("xorriso -as mkisofs --norock -o disk.img tree");
        byte[] bytes = _image.Bytes;
        bytes[bytes.AsSpan().IndexOf("PART1.;1"u8) - 8] |= 0x80;
        using var tree = new Tree(IsoFileSystem.Open(Foreign.Request(new SectorDisk(bytes))).Value);
        Assert.Equal([.. Tree.Pattern(6144, 1), .. Tree.Pattern(5000, 2)], tree.Read("/part1"));
    }

    [Theory]
    [InlineData(Relocating)]
    [InlineData("--norock -J")]
    public void MutatedStructuresGiveErrors(string options)
    {
        if (options == Relocating)
            AddUnixThings("../somewhere");
        _image.Shell($"rm tree/Many/file[1-5]?.c; xorriso -as mkisofs {options} -o disk.img tree");
        byte[] bytes = _image.Bytes;
        long[] structures = [.. bytes.Chunk(BlockDevice.SectorSize).Index()
            .Where(sector => Foreign.IsStructure(sector.Item))
            .Select(sector => (long)sector.Index)];
        var random = new Random(1);
        HashSet<KernelError> errors = [];
        for (int round = 0; round < 1000; round++)
        {
            SectorDisk disk = SectorDisk.Mutate(bytes, structures, random);
            if (!IsoFileSystem.Open(Foreign.Request(disk)).TryGet(out FileSystem? opened))
                continue;
            using var tree = new Tree(opened);
            errors.UnionWith(tree.Explore().Values.Select(outcome => outcome.Error));
        }

        Assert.Contains(KernelError.FilesystemCorrupted, errors);
    }

    private void AddUnixThings(string target)
    {
        _image.PutBeside($"tree/{new string('n', 255)}", [1]);
        _image.PutBeside($"tree{Deep}", [2]);
        _image.Shell($"chmod 741 tree/empty; touch -d @1614834368 tree/empty; ln -s {target} tree/link");
    }

    private Tree Make(string options)
    {
        _image.Shell($"TZ=Asia/Tokyo xorriso -as mkisofs {options} -o disk.img tree");
        return new Tree(IsoFileSystem.Open(Foreign.Request(_image.Device)).Value);
    }
}
