using System.IO;
using System.Runtime.Versioning;
using KeOS.Cosmos.Files;
using File = System.IO.File;

namespace KeOS.Cosmos.Tests.InKernel.Files;

/// <summary>Runs each call of System.IO that the manual lists as supported.</summary>
[SupportedOSPlatform("linux")]
internal sealed class SystemIoTests : IDisposable
{
    private readonly int _openFiles = Cosmos.Files.File.LiveCount;
    private readonly string _home = Directory.CreateTempSubdirectory().FullName;

    public void Dispose()
    {
        Directory.Delete(_home, recursive: true);
        Assert.False(Directory.Exists(_home));
        Assert.Equal(_openFiles, Cosmos.Files.File.LiveCount);
    }

    [KernelTest]
    public void WholeFiles()
    {
        string path = In("grüße.txt");
        File.WriteAllText(path, "one\n");
        File.AppendAllText(path, "two\n");
        File.AppendAllLines(path, ["three"]);
        Assert.Equal("one\ntwo\nthree\n", File.ReadAllText(path));
        File.WriteAllLines(path, ["a", "b"]);
        Assert.SequenceEqual(["a", "b"], File.ReadAllLines(path));
        Assert.SequenceEqual(["a", "b"], File.ReadLines(path).ToArray());

        byte[] bytes = [.. Enumerable.Range(0, 10_000).Select(index => (byte)(index % 251))];
        File.WriteAllBytes(path, bytes);
        Assert.SequenceEqual(bytes, File.ReadAllBytes(path));
        Assert.Contains("MemTotal:", File.ReadAllText("/proc/meminfo"));
    }

    [KernelTest]
    public void CopyingMovingAndDeleting()
    {
        File.WriteAllText(In("a"), "text");
        File.Copy(In("a"), In("b"));
        File.Move(In("b"), In("c"));
        Assert.Throws<IOException>(() => File.Move(In("a"), In("c")));
        File.WriteAllText(In("a"), "new");
        File.Replace(In("a"), In("c"), In("backup"));
        Assert.Equal(("new", "text"), (File.ReadAllText(In("c")), File.ReadAllText(In("backup"))));

        // To another file system and back.
        string elsewhere = $"/dev/shm/{Path.GetRandomFileName()}";
        File.Move(In("c"), elsewhere);
        File.Move(elsewhere, In("backup"), overwrite: true);
        Assert.Equal("new", File.ReadAllText(In("backup")));
        File.Delete(In("backup"));
        Assert.False(File.Exists(In("backup")) || File.Exists(elsewhere));

        string temporary = Path.GetTempFileName();
        Assert.True(File.Exists(temporary));
        File.Delete(temporary);
    }

    [KernelTest]
    public void Streams()
    {
        using (var stream = new FileStream(In("file"), FileMode.CreateNew))
        {
            stream.Write("abcdef"u8);
            stream.Seek(-2, SeekOrigin.End);
            Assert.Equal('e', (char)stream.ReadByte());
            stream.SetLength(3);
            stream.Flush(flushToDisk: true);
            RandomAccess.Write(
                stream.SafeFileHandle, [new byte[] { (byte)'X' }, new byte[] { (byte)'Y' }], fileOffset: 2);
            byte[][] parts = [new byte[1], new byte[5]];
            Assert.Equal(4, RandomAccess.Read(stream.SafeFileHandle, [parts[0], parts[1]], fileOffset: 0));
            Assert.Equal('Y', (char)parts[1][2]);
        }

        using (StreamWriter writer = File.AppendText(In("file")))
            writer.WriteLine(42);
        using StreamReader reader = File.OpenText(In("file"));
        Assert.Equal("abXY42", reader.ReadLine());
    }

    [KernelTest]
    public void SharingAndLocks()
    {
        using (File.Open(In("file"), FileMode.Create, FileAccess.Write, FileShare.None))
            Assert.Throws<IOException>(() => File.OpenRead(In("file")));
        using var first = new FileStream(In("file"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        using var second = new FileStream(In("file"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        first.Lock(0, 10);
        Assert.Throws<IOException>(() => second.Lock(9, 1));
        first.Unlock(0, 10);
        second.Lock(9, 1);
    }

    [KernelTest]
    public void Directories()
    {
        string longName = new('n', 255);
        Directory.CreateDirectory(In("a/b/c"));
        File.WriteAllText(In("a/one.txt"), "");
        File.WriteAllText(In($"a/b/{longName}"), "");
        Directory.Move(In("a"), In("z"));
        Assert.SequenceEqual([In("z/b")], Directory.GetDirectories(In("z")));
        Assert.SequenceEqual([In("z/one.txt")], Directory.GetFiles(_home, "*.txt", SearchOption.AllDirectories));
        Assert.SequenceEqual(
            ["c", longName],
            new DirectoryInfo(In("z/b")).EnumerateFileSystemInfos().Select(entry => entry.Name).ToArray());
        Assert.Throws<IOException>(() => Directory.Delete(In("z")));

        string before = Directory.GetCurrentDirectory();
        Directory.SetCurrentDirectory(In("z"));
        (string inside, bool isFound) = (Directory.GetCurrentDirectory(), File.Exists("one.txt"));
        Directory.SetCurrentDirectory(before);
        Assert.Equal((In("z"), true), (inside, isFound));
    }

    [KernelTest]
    public void AttributesAndLinks()
    {
        var moment = new DateTime(2001, 2, 3, 4, 5, 6, DateTimeKind.Utc);
        File.WriteAllText(In("file"), "12345");
        File.SetLastWriteTimeUtc(In("file"), moment);
        File.SetUnixFileMode(In("file"), UnixFileMode.UserRead);
        File.Copy(In("file"), In("copy"));
        var copy = new FileInfo(In("copy"));
        Assert.Equal(
            (5L, moment, UnixFileMode.UserRead, true),
            (copy.Length, copy.LastWriteTimeUtc, copy.UnixFileMode, copy.IsReadOnly));
        File.CreateSymbolicLink(In("link"), "file");
        Assert.Equal(In("file"), File.ResolveLinkTarget(In("link"), returnFinalTarget: true)!.FullName);
    }

    [KernelTest]
    public void FailuresBecomeTheUsualExceptions()
    {
        Assert.Throws<FileNotFoundException>(() => File.ReadAllText(In("missing")));
        Assert.Throws<DirectoryNotFoundException>(() => File.WriteAllText(In("no/such"), ""));
        Assert.Throws<PathTooLongException>(() => File.WriteAllText(In(new string('n', 256)), ""));
        Assert.Throws<UnauthorizedAccessException>(() => File.ReadAllText(_home));
        Assert.Contains(
            KernelError.NoSpace.Describe(),
            Assert.Throws<IOException>(() => File.WriteAllText("/dev/full", "x")).Message);
    }

    [KernelTest]
    public static void LocalTimeIsUniversalTime() =>
        Assert.Equal((TimeSpan.Zero, DateTimeKind.Local), (DateTimeOffset.Now.Offset, DateTime.Now.Kind));

    private string In(string name) => Path.Combine(_home, name);
}
