using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;
using KeOS.Cosmos.Tool.Disk;

namespace KeOS.Cosmos.Tests.Host.Storage;

public sealed class DirectoryTests
{
    [Theory]
    [InlineData(1024, "half_md4", 1)]
    [InlineData(4096, "tea", 2)]
    [InlineData(2048, "legacy", 1)]
    public void FiveThousandNamesOfEveryLengthSurviveARemount(int blockSize, string hash, int signedness)
    {
        using Image image = Image.Make($"-b {blockSize} -N 6000");
        image.Debugfs($"ssv def_hash_version {hash}", $"ssv flags {signedness}");
        string[] names = [.. Enumerable.Range(0, 5000).Select(NameOf)];
        using (Tree tree = image.Mount())
        {
            tree.MakeDirectory("/d").Expect();
            Assert.All(names, name => tree.Make($"/d/{name}", NewNode.File).Expect());
            Assert.Equal(KernelError.NameTooLong, tree.Make("/d/" + new string('n', 256), NewNode.File).Error);
        }

        image.AssertClean();
        Assert.Contains(
            $"Indirect levels: {(blockSize < 4096 ? 1 : 0)}", image.Debugfs("htree d"), StringComparison.Ordinal);
        using (Tree tree = image.Mount())
        {
            Assert.Equal(names.Order(StringComparer.Ordinal), tree.List("/d").Order(StringComparer.Ordinal));
            Assert.All(names, name => tree.Unlink($"/d/{name}").Expect());
            tree.RemoveDirectory("/d").Expect();
        }

        image.AssertClean();
    }

    [Theory]
    [InlineData("half_md4", 2)]
    [InlineData("tea", 1)]
    [InlineData("legacy", 2)]
    public void ADirectoryThatE2fsckIndexedCanBeReadAndChanged(string hash, int signedness)
    {
        using Image image = Image.Make("-b 1024 -N 2000 -O ^dir_index");
        string[] names = [.. Enumerable.Range(0, 1500).Select(NameOf)];
        using (Tree tree = image.Mount())
            Assert.All(names[..1000], name => tree.Make($"/{name}", NewNode.File).Expect());
        image.Debugfs("feature dir_index", $"ssv def_hash_version {hash}", $"ssv flags {signedness}");
        Assert.InRange(Checker.RunProgram("e2fsck", "-fyD", image.FilePath).Status, 0, 1);

        using (Tree tree = image.Mount())
        {
            Assert.True(((FfsDirectory)tree.FileSystem.Root).IsIndexed);
            for (int i = 0; i < 500; i++)
                tree.Rename($"/{names[i]}", $"/{names[1000 + i]}").Expect();
            Assert.All(names[500..], name => Assert.Equal(NodeType.Regular, tree.Stat($"/{name}").Type));
            Assert.Equal(1001, tree.List("/").Count);
        }

        image.AssertClean();
    }

    [Fact]
    public void NamesWithOneHashMaySpanLeaves()
    {
        using Image image = Image.Make("-b 1024");
        image.Debugfs("ssv def_hash_version legacy");
        string padding = new('p', 240);
        string[] names =
        [
            .. Enumerable.Range(0, 400_000).Select(i => $"{padding}{i * 2654435761u:x}")
                .GroupBy(name => NameHash.Of(Tree.Bytes(name), HashVersion.Legacy, default))
                .Where(group => group.Count() > 1)
                .Take(100).SelectMany(group => group),
        ];
        using (Tree tree = image.Mount())
            Assert.All(names, name => tree.Make($"/{name}", NewNode.File).Expect());

        image.AssertClean();
        Assert.Contains("(**)", image.Debugfs("htree /"), StringComparison.Ordinal);
        using Tree again = image.Mount();
        Assert.All(names, name => Assert.Equal(NodeType.Regular, again.Stat($"/{name}").Type));
        Assert.Equal(names.Length + 1, again.List("/").Count);
    }

    [Theory]
    [InlineData(true, 100)]
    [InlineData(true, 1500)]
    [InlineData(false, 100)]
    public void AListingGivesEachLastingNameOnceWhileOthersComeAndGo(bool onDisk, int count)
    {
        using Image image = Image.Make("-b 1024 -N 8000");
        using Tree tree = onDisk ? image.Mount() : new Tree(new MemoryFileSystem());
        string[] lasting = [.. Enumerable.Range(0, count).Select(i => $"lasting-{i}")];
        Assert.All(lasting, name => tree.Make(name, NewNode.File).Expect());

        List<string> seen = [];
        DirectoryEntry entry = default;
        for (int made = 0; tree.FileSystem.Root.ReadDirectory(entry.Next, ref entry).Value;)
        {
            seen.Add(System.Text.Encoding.UTF8.GetString(entry.Name));
            for (int end = Math.Min(made + 40, 3000); made < end; made++)
                tree.Make($"new-{made}", NewNode.File).Expect();
            if (seen.Count % 3 == 0)
                _ = tree.Unlink(seen[^1]);
        }

        Assert.Equal(seen.Count, seen.Distinct().Count());
        Assert.Empty(lasting.Except(seen));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ASmallDirectoryListsInOrderOfCreation(bool onDisk)
    {
        using Image image = Image.Make("-b 1024");
        using Tree tree = onDisk ? image.Mount() : new Tree(new MemoryFileSystem());
        tree.MakeDirectory("/d").Expect();
        string[] names = [.. Enumerable.Range(0, 80).Select(i => NameOf(i * 37))];
        Assert.All(names, name => tree.Make($"/d/{name}", NewNode.File).Expect());
        Assert.Equal(names, tree.List("/d"));
    }

    /// <summary>From 1 to 255 bytes, in three scripts.</summary>
    private static string NameOf(int index)
    {
        var name = new System.Text.StringBuilder($"{index}");
        for (int left = (index % 255) + 1 - name.Length; left > 0;)
        {
            int bytes = Math.Min(left, 1 + (left % 3));
            name.Append("xя한"[bytes - 1]);
            left -= bytes;
        }

        return name.ToString();
    }
}
