using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.Storage;
using KeOS.Cosmos.Tool.Disk;
using File = System.IO.File;
using Path = System.IO.Path;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>
/// An image file in a directory of its own, and the host's tools as its independent makers and judges.
/// </summary>
internal sealed class Image : IDisposable
{
    public const long MiB = 1 << 20;
    public const byte Stale = 0xEE;

    /// <summary>What plain mkfs.ext4 makes since e2fsprogs 1.47, where the distribution has not held it back.</summary>
    public const string Ext4 = "-t ext4 -O metadata_csum_seed,orphan_file";

    private readonly string _directory = System.IO.Directory.CreateTempSubdirectory("keos-image-").FullName;
    private ImageDisk? _disk;

    public Image(long bytes = 16 * MiB)
    {
        using System.IO.FileStream file = File.Create(FilePath);
        file.SetLength(bytes);
    }

    public string FilePath => Beside("disk.img");

    /// <summary>
    /// The image as a device. Flushes do not go as far as the host's disk, which would only cost time.
    /// </summary>
    public BlockDevice Device => new FaultyDisk(_disk ??= ImageDisk.Open(FilePath, writable: true));

    public byte[] Bytes
    {
        get => File.ReadAllBytes(FilePath);
        set => File.WriteAllBytes(FilePath, value);
    }

    /// <summary>An image that mke2fs made with these options, as ext3 unless they say otherwise.</summary>
    public static Image Make(string options = "-b 4096", long bytes = 16 * MiB) => new Image(bytes).Format(options);

    /// <summary>A small image whose free blocks hold <see cref="Stale"/>, as if a deleted file had left it.</summary>
    public static Image MakeUsed(int blockSize, bool isExt4 = false) =>
        new Image { Bytes = [.. Enumerable.Repeat(Stale, 4096 * blockSize)] }.Format(
            $"-b {blockSize} -N 64 -E nodiscard{(isExt4 ? $",lazy_itable_init=1 {Ext4} -g 1024" : "")}");

    public static string Run(string program, params string[] arguments)
    {
        (int status, string output) = Checker.RunProgram(program, arguments);
        Assert.True(status == 0, $"{program} gave {status}: {output}");
        return output;
    }

    public Image Format(string options)
    {
        string[] type = options.Contains("-t ", StringComparison.Ordinal) ? [] : ["-t", "ext3"];
        string[] extended = options.Contains("-E ", StringComparison.Ordinal) ? [] : ["-E", "lazy_journal_init=1"];
        Run(
            "mke2fs",
            ["-q", "-F", .. type, .. extended, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), FilePath]);
        return this;
    }

    public string Beside(string name) => Path.Join(_directory, name);

    /// <summary>Writes a file beside the image, and gives its path.</summary>
    public string PutBeside(string name, byte[] contents)
    {
        System.IO.Directory.CreateDirectory(Path.GetDirectoryName(Beside(name))!);
        File.WriteAllBytes(Beside(name), contents);
        return Beside(name);
    }

    public Tree Mount() => Tree.Mount(Device);

    public string Debugfs(params string[] commands) =>
        Run("debugfs", "-w", "-f", PutBeside("commands", Tree.Bytes(string.Join('\n', commands) + "\n")), FilePath);

    public byte[] ReadWithDebugfs(string path)
    {
        File.Delete(Beside("dumped"));
        Run("debugfs", "-R", $"dump \"{path}\" {Beside("dumped")}", FilePath);
        return File.ReadAllBytes(Beside("dumped"));
    }

    /// <summary>Lets e2fsck replay the journal and finish the orphans, and nothing else.</summary>
    public void RecoverWithE2fsck()
    {
        (int status, string output) = Checker.RunProgram("e2fsck", "-p", "-E", "no_optimize_extents", FilePath);
        Assert.True(status == 0, output);
    }

    /// <summary>
    /// What e2fsck finds wrong, or null. Some findings leave its status zero, but each asks a question.
    /// </summary>
    public string? FindDamage(long offset = 0)
    {
        (int status, string output) =
            Checker.RunProgram("e2fsck", "-fn", "-E", "no_optimize_extents", $"{FilePath}?offset={offset}");
        return status == 0
            && !output.Contains("? no", StringComparison.Ordinal)
            && !output.Contains("Warning", StringComparison.Ordinal) ? null : output;
    }

    public void AssertClean(long offset = 0)
    {
        if (FindDamage(offset) is { } damage)
            Assert.Fail(damage);
    }

    public void Dispose()
    {
        _disk?.Dispose();
        System.IO.Directory.Delete(_directory, recursive: true);
    }
}
