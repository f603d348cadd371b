using System.Buffers.Binary;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>What the workloads of userprogs/bench expect on their disk. Each kernel gets an image of its own.</summary>
internal sealed class BenchDisk : IDisposable
{
    private const int PageSize = 4096;
    private const int UnreadMiB = 64;
    private const int Folders = 10;
    private const int ColdFolders = 100;
    private const int FilesInAFolder = 30;
    private const int WordsInAFile = 1000;

    // Not in /tmp, which is often in memory, where a flush costs nothing.
    private readonly string _directory = Workspace.PathOf("artifacts", "bench", $"{Guid.NewGuid():N}");
    private readonly int _unreadFiles;

    /// <param name="unreadFiles">How many times disk-read will run.</param>
    public BenchDisk(int unreadFiles = 0)
    {
        _unreadFiles = unreadFiles;
        Directory.CreateDirectory(PathOf("lib"));
        new HostCommand("make", "-s", "-C", Workspace.PathOf("userprogs", "bench")).Run();
        File.Copy(Workspace.PathOf("artifacts", "userprogs", "bench"), PathOf("bench"));
        File.Copy(Prerequisite.PathOf(Prerequisite.Busybox), PathOf("busybox"));

        string sqlite = Prerequisite.PathOf("sqlite3");
        File.Copy(sqlite, PathOf("sqlite3"));
        foreach (string library in DebianPrograms.LibrariesOf(sqlite))
            File.Copy(library, PathOf($"lib/{Path.GetFileName(library)}"), overwrite: true);

        var random = new Random(1);
        WriteTextTree(random);
        WriteUnreadFiles(random);
    }

    /// <summary>Where a file must be put on the host to appear in the images.</summary>
    public string PathOf(string name) => Path.Combine(_directory, "files", name);

    /// <summary>Adds what cold.c reads: a tree whose files hold their own paths, and one large file.</summary>
    public void AddColdFiles()
    {
        for (int folder = 0; folder < ColdFolders; folder++)
        {
            for (int file = 0; file < FilesInAFolder; file++)
            {
                string path = $"forest/{folder}/{file % 3}/{file}";
                Directory.CreateDirectory(Path.GetDirectoryName(PathOf(path))!);
                File.WriteAllText(PathOf(path), path.PadRight(200 * (file + 1)));
            }
        }

        File.WriteAllBytes(PathOf("table"), NumberedPages(new Random(2)));
    }

    /// <summary>Makes an image of these files.</summary>
    public string MakeImage(long sizeMiB = DiskImage.DefaultMiB, params IEnumerable<string> options)
    {
        string image = Path.Combine(_directory, $"{Guid.NewGuid():N}.img");
        DiskImage.Create(image, sizeMiB + (_unreadFiles * UnreadMiB), [.. options, "-d", PathOf("")]);
        return image;
    }

    public void Dispose() => Directory.Delete(_directory, recursive: true);

    private void WriteTextTree(Random random)
    {
        string[] words =
            [.. Enumerable.Range(0, WordsInAFile).Select(_ => random.GetString("etaoinshrdlu", random.Next(2, 9)))];
        for (int folder = 0; folder < Folders; folder++)
        {
            Directory.CreateDirectory(PathOf($"tree/{folder}"));
            for (int file = 0; file < FilesInAFolder; file++)
                File.WriteAllText(
                    PathOf($"tree/{folder}/{file}"), string.Join(' ', random.GetItems(words, WordsInAFile)));
        }
    }

    private void WriteUnreadFiles(Random random)
    {
        byte[] contents = _unreadFiles == 0 ? [] : NumberedPages(random);
        for (int file = 0; file < _unreadFiles; file++)
            File.WriteAllBytes(PathOf($"unread-{file}"), contents);
    }

    private static byte[] NumberedPages(Random random)
    {
        byte[] contents = new byte[UnreadMiB << 20];
        random.NextBytes(contents);
        for (int page = 0; page < contents.Length / PageSize; page++)
            BinaryPrimitives.WriteInt64LittleEndian(contents.AsSpan(page * PageSize), page);
        return contents;
    }
}
