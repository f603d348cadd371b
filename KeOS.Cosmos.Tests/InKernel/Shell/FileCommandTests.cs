using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.InKernel.Shell;

internal sealed class FileCommandTests : IDisposable
{
    private readonly TestShell _shell = new();

    [KernelTest]
    public void DirectoriesAreMadeAndEntered()
    {
        _shell.Check("mkdir a/b", "mkdir: a/b: no such file or directory\n", 1);
        _shell.Check(
            "mkdir -p a/b//c/ a; cd a/b/c; cd ..; pwd; cd -; pwd", $"{TestShell.Home}/a/b\n{TestShell.Home}/a/b/c\n");
        _shell.Check("> f; mkdir -p f/g f", "mkdir: f: not a directory\nmkdir: f: file exists\n", 1);
        _shell.Check("cd f", "cd: f: not a directory\n", 1);
        _shell.Check("rm -r ../c; pwd", "pwd: the working directory: no such file or directory\n", 1);
        _shell.Check("cd; pwd", "/\n");
    }

    [KernelTest]
    public void ListingShowsNamesAndDetails()
    {
        _shell.Check("mkdir -p d/e; echo hello > d/f; > d/.h; ls d", "e\nf\n");
        _shell.Check("ls -a d; ls -A d; ls -d d", ".\n..\n.h\ne\nf\n.h\ne\nf\nd\n");
        _shell.Check("ls d d/f x", "ls: x: no such file or directory\nd/f\n\nd:\ne\nf\n", 1);
        _shell.Check("ls -R", ".:\nd\n\n./d:\ne\nf\n\n./d/e:\n");
        Assert.Ok(_shell.Files.Change("d/f", new AttributeChange(0b101_111_100_000, Modified: new(1_000_000_000, 0))));
        _shell.Check("ls -l d/f", "-rwsr----T   1          6 2001-09-09 01:46 d/f\n");
        Assert.Equal(
            "1023 1.0K 1.1K 10K 5.0G",
            string.Join(' ', new[] { 1023, 1024, 1025, 10240, 5L << 30 }.Select(SizeText.Short)));
    }

    [KernelTest]
    public void ATreeIsCopiedWithItsLinksAndRemovedWithoutFollowingThem()
    {
        _shell.Check("mkdir -p a/b keep; echo one > a/b/f; echo two > keep/g");
        Assert.Ok(_shell.Files.Make("a/link", NewNode.SymbolicLink("../keep"u8)));
        _shell.Check("cp a c", "cp: a: is a directory; -r copies one\n", 1);
        _shell.Check("cp -r a c; cp -r a/ c; cat c/b/f c/a/b/f c/link/g", "one\none\ntwo\n");
        Assert.Contains("c/link -> ../keep\n", _shell.Run("ls -l c/link"));
        _shell.Check("rm c", "rm: c: is a directory; -r removes one\n", 1);
        _shell.Check("rm -rf a c x; ls -R", ".:\nkeep\n\n./keep:\ng\n");
    }

    [KernelTest]
    public void WhatWouldDestroyItsOwnSourceIsRefused()
    {
        _shell.Check("mkdir -p d/e; echo text > f");
        _shell.Check("cp f .", "cp: ./f: is the same file as f\n", 1);
        _shell.Check("cp -r d d/e", "cp: d: cannot copy a directory into itself\n", 1);
        _shell.Check("mv d d/e/new", "mv: d: cannot move a directory into itself\n", 1);
        _shell.Check("cat f >> f", "cat: f: is also the output\n", 1);
        _shell.Check("rm -r d/e/..", "rm: d/e/..: refusing to remove /, . or ..\n", 1);
        _shell.Check("cp f d f", "cp: f: not a directory\n", 1);
        _shell.Check("cp f none/", "cp: none/: no such file or directory\n", 1);
        _shell.Check("cat f; ls d", "text\ne\n");
    }

    [KernelTest]
    public void AHoleStaysAHole()
    {
        _shell.Check("echo a > f");
        using (ARef<Vnode> file = Assert.Ok(_shell.Files.Resolve("f")))
        {
            Assert.Ok(file.Value.Write(500_000, "b"u8));
            Assert.Ok(file.Value.Truncate(1_000_000));
        }

        _shell.Check("cp f g; busybox cmp f g");
        Assert.Equal(
            _shell.Files.Examine("f").Value.Attributes.Sectors, _shell.Files.Examine("g").Value.Attributes.Sectors);
    }

    [KernelTest]
    public void AMoveToAnotherFileSystemKeepsModesAndTimes()
    {
        _shell.Check("mkdir -p other d/e; echo text > d/e/f");
        _shell.Mount("other", new MemoryFileSystem());
        Assert.Ok(
            _shell.Files.Change("d/e", new AttributeChange(Permissions: 0b111_000_000, Modified: new Timestamp(0, 0))));
        _shell.Check("mv d other; ls; ls -A other; cat other/d/e/f", "other\nd\ntext\n");
        Assert.Contains("drwx------", _shell.Run("ls -l other/d"));
        Assert.Contains("1970-01-01 00:00 e\n", _shell.Run("ls -l other/d"));
    }

    [KernelTest]
    public void AMoveThatDoesNotFitLosesNothing()
    {
        _shell.Check("mkdir small; busybox seq 30000 > f");
        _shell.Mount("small", new MemoryFileSystem(pageLimit: 8));
        _shell.Check("echo old > small/f");
        _shell.Check("mv f small", "mv: small/f: no space left on device\n", 1);
        _shell.Check("ls -A small; cat small/f; busybox tail -n 1 f", "f\nold\n30000\n");
    }

    [KernelTest]
    public void NamesThatAreNotUtf8CanBeMatchedCopiedAndRemoved()
    {
        _shell.Check("mkdir a b");
        byte[] path = [.. ByteText.Encode(TestShell.Home), .. "/a/😀"u8, 0xFF];
        Assert.Ok(Vfs.Make(new PathOrigin(Vfs.Root), path, NewNode.File));
        Assert.SequenceEqual<byte>([.. "😀"u8, 0xFF, .. "\n"u8], ByteText.Encode(_shell.Run("cp a/* b; ls b")));
        _shell.Check("rm a/*; rm -d a; rm -r b; ls");
    }

    [KernelTest]
    public void ADeepTreeNeedsNoDeepStack() =>
        _shell.Check($"mkdir -p {string.Concat(Enumerable.Repeat("d/", 200))}; cp -r d e; rm -r d e; ls");

    public void Dispose() => _shell.Dispose();
}
