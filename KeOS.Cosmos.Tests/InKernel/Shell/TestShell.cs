using System.Runtime.CompilerServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.InKernel.Shell;

/// <summary>
/// A shell without a terminal, in an empty file system of its own. Unmounting that at the end fails if any command
/// has kept a file or a directory open.
/// </summary>
internal sealed class TestShell : IDisposable
{
    public const string Home = "/tmp/shell-test";

    private readonly Stack<FileSystem> _mounted = [];
    private readonly ARef<File> _output;
    private long _seen;

    public TestShell()
    {
        var origin = new PathOrigin(Vfs.Root);
        Assert.Ok(Vfs.Make(origin, ByteText.Encode(Home), NewNode.Directory));
        Mount("", new MemoryFileSystem());
        _output = Assert.Ok(Opener.Open(
            origin,
            ByteText.Encode(Home + "/.output"),
            OpenFlags.ReadWrite | OpenFlags.Create,
            PathContext.ReadWriteForAll));
        ARef<FileStruct> descriptors = FileStruct.Create();
        for (int descriptor = 0; descriptor <= 2; descriptor++)
            Assert.Ok(descriptors.Value.Replace(descriptor, _output.Value));
        Interpreter = new Interpreter(descriptors, terminal: null);
        Check($"cd {Home}");
    }

    public Interpreter Interpreter { get; }

    public FileTree Files => new(Interpreter.Scope.Paths);

    public void Mount(string directory, FileSystem fileSystem)
    {
        using ARef<Vnode> covered =
            Assert.Ok(Vfs.Resolve(new PathOrigin(Vfs.Root), ByteText.Encode($"{Home}/{directory}")));
        Assert.Ok(MountTable.Mount(fileSystem, covered.Value));
        _mounted.Push(fileSystem);
    }

    /// <summary>Gives all that a line printed, errors included.</summary>
    public string Run(string line)
    {
        Interpreter.Run(line);
        byte[] printed = new byte[_output.Value.Vnode.Size - _seen];
        _seen += Assert.Ok(_output.Value.Vnode.Read(_seen, printed));
        return ByteText.Decode(printed);
    }

    public void Check(
        string command,
        string output = "",
        int status = 0,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
    {
        Assert.Equal(output, Run(command), command, file, line);
        Assert.Equal(status, Interpreter.Scope.Variables.Status, $"the status of {command}", file, line);
    }

    public void Dispose()
    {
        Interpreter.Dispose();
        _output.Dispose();
        while (_mounted.TryPop(out FileSystem? fileSystem))
            Assert.Eventually(() => MountTable.Unmount(fileSystem).IsOk);
        Assert.Ok(Vfs.RemoveDirectory(new PathOrigin(Vfs.Root), ByteText.Encode(Home)));
    }
}
