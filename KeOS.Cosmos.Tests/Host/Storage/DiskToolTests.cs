using System.IO;
using System.Runtime.Versioning;
using KeOS.Cosmos.Tests.Storage;
using KeOS.Cosmos.Tool.Disk;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary><c>keos disk</c>.</summary>
[SupportedOSPlatform("linux")]
public sealed class DiskToolTests : IDisposable
{
    private readonly Image _image = new();

    [Fact]
    public void ATreeGoesOntoANewImageAndComesBack()
    {
        byte[] bytes = [.. Tree.Pattern(100_000, 1), .. new byte[3 << 20]];
        File.SetUnixFileMode(
            _image.PutBeside("in/sub/program", bytes), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        File.CreateSymbolicLink(_image.Beside("in/link"), "sub/program");

        Assert.Contains("--force", Run(1, "new"), StringComparison.Ordinal);
        Run(0, "new", "--force", "--size", "40M");
        Run(0, "put", _image.Beside("in"));
        Assert.Matches(@"^lrwxrwxrwx +11 .* link -> sub/program\ndrwx.* sub\n$", Run(0, "ls", "in"));
        Assert.Matches(@"^-r-x------ +3245728 ", Run(0, "ls", "/in/link"));
        Run(0, "get", "/in", _image.Beside("out"));
        Assert.Equal(bytes, File.ReadAllBytes(_image.Beside("out/link")));
        Assert.Equal(bytes, _image.ReadWithDebugfs("/in/sub/program"));
        Assert.Contains("is clean", Run(0, "check"), StringComparison.Ordinal);
    }

    [Fact]
    public void AFailedPutKeepsTheOlderFile()
    {
        _image.Format("");
        Run(0, "put", _image.PutBeside("small", [1]), "/f");
        Assert.Contains(
            "no space",
            Run(1, "put", _image.PutBeside("large", Tree.Pattern(20 << 20, 1)), "/f"),
            StringComparison.Ordinal);
        Assert.Matches(@"^\S+ +1 .* f\n.*lost\+found\n$", Run(0, "ls"));
        _image.AssertClean();
    }

    [Fact]
    public void AnImageLeftByAPowerCutIsReadAndCheckedWithoutBeingChanged()
    {
        var disk = new SimulatedDisk(_image.Format("").Bytes);
        using (Tree tree = Tree.Mount(disk))
        {
            tree.Write("/f", [1, 2, 3]).Expect();
            tree.Sync("/f").Expect();
            _image.Bytes = disk.ToArray();
        }

        byte[] before = _image.Bytes;
        Run(0, "get", "f", _image.Beside("f"));
        Assert.Equal([1, 2, 3], File.ReadAllBytes(_image.Beside("f")));
        Assert.Matches("journal replayed.*\n.*is clean", Run(0, "check"));
        Assert.True(before.AsSpan().SequenceEqual(_image.Bytes));
    }

    [Fact]
    public void MistakesGetOneSentence()
    {
        Assert.Contains("seems blank", Run(1, "ls"), StringComparison.Ordinal);
        _image.Format("");
        string[][] mistakes =
        [
            ["ls", "/missing"],
            ["put", "missing"],
            ["get"],
            ["new", "-f", "--size", "huge"],
            ["new", "-f", "--size", "1K"],
            ["frobnicate"],
        ];
        Assert.All(mistakes, words => Assert.Matches("^keos disk: [^\n]*\n$", Run(1, words)));
        _image.Debugfs("sif <2> links_count 9");
        Assert.Contains("is damaged", Run(1, "check"), StringComparison.Ordinal);
    }

    public void Dispose() => _image.Dispose();

    private string Run(int expectedStatus, params string[] words)
    {
        using var output = new StringWriter();
        int status = DiskCommands.Run([.. words, "--disk", _image.FilePath], output, output);
        Assert.True(status == expectedStatus, output.ToString());
        return output.ToString();
    }
}
