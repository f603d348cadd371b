using KeOS.Cosmos.Fat;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Host.Storage;
using KeOS.Cosmos.Tests.Storage;
using KeOS.Cosmos.Tool.Disk;

namespace KeOS.Cosmos.Tests.Host.Formats;

/// <summary>
/// What the tests of FAT and ISO 9660 share: the host's tools, workloads, and a walk that expects errors.
/// </summary>
internal static class Foreign
{
    private const int MostBytesRead = 1 << 20;
    private const int MostNodes = 2000;

    public static MountRequest Request(BlockDevice device) => new(device, isReadOnly: false, isUnasked: false);

    public static Tree MountFat(BlockDevice device) => new(FatFileSystem.Open(Request(device)).Value);

    /// <summary>Runs a script beside the image.</summary>
    public static string Shell(this Image image, string script) => Image.Run(
        "sh", "-ec", $"export LC_ALL=C.UTF-8 TZ=UTC PATH=$PATH:/sbin:/usr/sbin; cd \"$0\"; {script}", image.Beside(""));

    /// <summary>A FAT image whose free clusters hold <see cref="Image.Stale"/>.</summary>
    public static Image MakeFat(string options, int kibibytes)
    {
        byte[] stale = new byte[kibibytes * 1024];
        stale.AsSpan().Fill(Image.Stale);
        var image = new Image { Bytes = stale };
        image.Shell($"mkfs.vfat {options} disk.img");
        return image;
    }

    /// <summary>What fsck.vfat finds wrong, without its first and last line.</summary>
    public static string Complaints(this Image image) =>
        string.Join('\n', Checker.RunProgram("fsck.vfat", "-n", image.FilePath).Output.Split('\n')[1..^2]);

    /// <summary>The files of a FAT image as mtools reads them, and its directories with null.</summary>
    public static Dictionary<string, byte[]?> ReadWithMtools(this Image image)
    {
        image.Shell("rm -rf out; mkdir out; mcopy -s -i disk.img ::/ out");
        return ReadHostTree(image.Beside("out"));
    }

    public static Dictionary<string, byte[]?> ReadHostTree(string top) =>
        System.IO.Directory.GetFileSystemEntries(top, "*", System.IO.SearchOption.AllDirectories).ToDictionary(
            path => path[top.Length..], path => System.IO.File.Exists(path) ? System.IO.File.ReadAllBytes(path) : null);

    public static Dictionary<string, byte[]?> Contents(this Snapshot snapshot) => snapshot.ToDictionary(
        pair => pair.Key, pair => pair.Value.Type == NodeType.Directory ? null : pair.Value.Contents);

    public static void AssertSame(Dictionary<string, byte[]?> expected, Dictionary<string, byte[]?> actual)
    {
        Assert.Equal(expected.Keys.Order(StringComparer.Ordinal), actual.Keys.Order(StringComparer.Ordinal));
        Assert.All(expected, pair => Assert.True(pair.Value.AsSpan().SequenceEqual(actual[pair.Key]), pair.Key));
    }

    /// <summary>The tests' files hold only odd bytes and zeroes, so any other sector is the format's own.</summary>
    public static bool IsStructure(byte[] sector) => sector.Any(value => value > 0 && value % 2 == 0);

    /// <summary>A random step that FAT can take, with short, long and accented names.</summary>
    public static Step FatStep(Random random, int shrink)
    {
        static string Rename(string path) =>
            path.Replace("/b", "/B, with a rather long näme.tar.gz", StringComparison.Ordinal)
            .Replace("/c", "/Capital.Txt", StringComparison.Ordinal)
            .Replace("/e", $"/{new string('é', 100)}", StringComparison.Ordinal);
        Step step = Step.Random(random);
        if (step.Verb == Verb.Chmod)
        {
            Verb use = random.GetItems([Verb.Create, Verb.Write, Verb.Store], 1)[0];
            return new Step(use, "/mapped", Number: 1 + step.Number, Offset: random.Next(6000));
        }

        Verb verb = step.Verb switch
        {
            Verb.Publish or Verb.Symlink => Verb.Create,
            Verb.Link => Verb.Rename,
            _ => step.Verb,
        };
        return new Step(
            verb, Rename(step.Path), Rename(step.Other), (step.Number + shrink - 1) / shrink, step.Offset / shrink);
    }

    /// <summary>Reads all that can be read, and gives each path with its outcome.</summary>
    public static Dictionary<string, Result<byte[]>> Explore(this Tree tree)
    {
        Dictionary<string, Result<byte[]>> found = [];
        for (var pending = new Queue<string>([""]); found.Count < MostNodes && pending.TryDequeue(out string? path);)
        {
            byte[] contents = [];
            Result read = tree.With($"{path}{(path == "" ? "/" : "")}", node =>
            {
                node.GetAttributes();
                if (node.Type == NodeType.SymbolicLink)
                    return node.ReadLink().Error;
                if (!node.IsDirectory)
                    return node.Read(0, contents = new byte[Math.Min(node.Size, MostBytesRead)]).Error;
                if (node.ListNames().Fails(out List<byte[]>? names, out KernelError error))
                    return error;
                names.ForEach(name => pending.Enqueue($"{path}/{System.Text.Encoding.UTF8.GetString(name)}"));
                return Result.Ok;
            });
            found[path] = read.IsOk ? contents : read.Error;
        }

        return found;
    }
}
