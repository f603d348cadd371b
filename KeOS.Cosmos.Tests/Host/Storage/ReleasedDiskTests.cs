using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>A disk that the released kernel wrote, and lost power under, still opens whole.</summary>
public sealed class ReleasedDiskTests
{
    [Fact]
    public void ItsJournalIsReplayedAndEverythingIsThere()
    {
        using var image = new Image();
        ReleasedDisk.Unpack(image.FilePath);
        string unreplayed = Image.Run("debugfs", "-R", "ls", image.FilePath);
        Assert.Contains("renamed-away", unreplayed);
        Assert.DoesNotContain("indexed", unreplayed);

        using (Tree tree = image.Mount())
        {
            Assert.Equal(
                ["committed", "indexed", "long", "lost+found", "new", "old", "renamed", "short", "sparse"],
                tree.List("/").Order(StringComparer.Ordinal));
            foreach ((string path, string text) in ReleasedDisk.Texts)
            {
                using ARef<Vnode> file = tree.Open(path);
                byte[] bytes = new byte[file.Value.Size];
                Assert.Equal(Tree.Bytes(text), bytes[..file.Value.Read(0, bytes).Value]);
            }

            Assert.Equal((2u, 0b110_100_000), (tree.Stat("/new").LinkCount, (int)tree.Stat("/new").Permissions));
            IEnumerable<string> names =
                Enumerable.Range(1, 600).Where(n => n != 300).Select(n => $"a-name-long-enough-to-fill-blocks-{n}");
            Assert.Equal(names.Append("hard").Order(), tree.List("/indexed").Order());
            Assert.All(names, name => Assert.Equal(0, tree.Stat($"/indexed/{name}").Size));

            Assert.Equal(5_000_000_013, tree.Stat("/sparse").Size);
            Assert.Equal(new byte[4096], tree.Read("/sparse", 3_000_000_000, 4096));
            foreach (long offset in (long[])[0, 20_000, 1_000_000, 5_000_000_000])
                Assert.Equal(Tree.Bytes($"at {offset}"), tree.Read("/sparse", offset, $"at {offset}".Length));
        }

        // The orphan would show here, had it not been freed.
        image.AssertClean();
        Assert.DoesNotContain("orphan", image.Debugfs("stats -h"));
        Assert.Contains("Flags: 0x1000", image.Debugfs("stat indexed"));
    }
}
