using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>
/// Runs programs for a test, each with its output in a file and, if it likes, in an empty root directory of a private
/// file system. Disposing it ends them, and checks that tasks, files, inodes and namespaces are all given back, and
/// that the kernel has warned of nothing that the test did not take from <see cref="Warnings"/>.
/// </summary>
internal sealed class Sandbox : IDisposable
{
    public const string Input = "scripted";

    private const int PageLimit = 2048;

    private readonly (int Tasks, int Files, int Namespaces, int Signals) _before =
        (TaskBudget.Count, File.LiveCount, PidNamespace.NestedCount, PendingSignals.TotalCount);

    private readonly MemoryFileSystem _fileSystem = new(PageLimit);
    private readonly StringBuilder _warnings = new();
    private readonly List<Process> _started = [];
    private int _nextName;

    public Sandbox() => Log.DivertWarnings(_warnings);

    public string Warnings
    {
        get => _warnings.ToString();
        set => _warnings.Clear().Append(value);
    }

    /// <summary>The cause that the last failed start gave.</summary>
    public string? Problem { get; private set; }

    private PathOrigin Origin => new(_fileSystem.Root);

    /// <summary>Runs a program of the machine's root to its end, and gives its status and output.</summary>
    public (int Status, string Output) Run(
        string[] words, Action<LaunchOptions>? adjust = null, bool hasOwnRoot = false) =>
        Assert.Ok(Start(words, adjust, hasOwnRoot)).Wait();

    /// <summary>Starts a program that has the given contents, in an empty root.</summary>
    public Result<TestProgram> Start(byte[] program, string[] words, Action<LaunchOptions>? adjust = null)
    {
        using ARef<Vnode> file = Vfs.Create(Origin, NextName(), NewNode.File).Value;
        Assert.Ok(file.Value.Write(0, program));
        return Start(words, file.Value, adjust, hasOwnRoot: true);
    }

    public Result<TestProgram> Start(string[] words, Action<LaunchOptions>? adjust = null, bool hasOwnRoot = false)
    {
        using ARef<Vnode> file = Assert.Ok(Vfs.Resolve(new PathOrigin(Vfs.Root), Encoding.UTF8.GetBytes(words[0])));
        return Start(words, file.Value, adjust, hasOwnRoot);
    }

    public string Read(byte[] name)
    {
        using ARef<Vnode> file = Vfs.Resolve(Origin, name).Value;
        byte[] text = new byte[file.Value.Size];
        return Encoding.UTF8.GetString(text, 0, file.Value.Read(0, text).Value);
    }

    public void Dispose()
    {
        try
        {
            foreach (Process process in _started)
                process.Group.SendSignal(Signal.Kill);
            Assert.Eventually(() => TaskBudget.Count <= _before.Tasks);
            Worker.Drain();
            Assert.InRange(File.LiveCount, 0, _before.Files);
            Assert.InRange(PidNamespace.NestedCount, 0, _before.Namespaces);
            Assert.InRange(PendingSignals.TotalCount, 0, _before.Signals);
            Assert.Ok(_fileSystem.Close());
            Assert.Equal(0, _fileSystem.LiveNodes);
            Assert.Equal("", Warnings);
        }
        finally
        {
            Log.DivertWarnings(null);
        }
    }

    private Result<TestProgram> Start(string[] words, Vnode executable, Action<LaunchOptions>? adjust, bool hasOwnRoot)
    {
        using ARef<Vnode> root = hasOwnRoot
            ? Vfs.Create(Origin, NextName(), NewNode.Directory).Value
            : ARef.Share(Vfs.Root);
        using ARef<PathContext> paths = PathContext.Create(root.Value, root.Value);
        byte[] output = NextName();
        var options = new LaunchOptions(words[0], words, OpenStreams(output), paths.Value) { Executable = executable };
        adjust?.Invoke(options);
        Result<Process> started = Launcher.Start(options);
        Problem = options.Problem;
        if (!started.IsOk)
            return started.Error;
        _started.Add(started.Value);
        return new TestProgram(this, started.Value, output);
    }

    private ARef<FileStruct> OpenStreams(byte[] output)
    {
        using ARef<PathContext> paths = PathContext.Create(_fileSystem.Root, _fileSystem.Root);
        ARef<File> input = paths.Value.Open(NextName(), OpenFlags.ReadWrite | OpenFlags.Create).Value;
        Assert.Ok(input.Value.Vnode.Write(0, Encoding.UTF8.GetBytes(Input)));
        ARef<File> written = paths.Value.Open(output, OpenFlags.WriteOnly | OpenFlags.Create | OpenFlags.Append).Value;

        ARef<FileStruct> files = FileStruct.Create();
        foreach (ARef<File> stream in (ARef<File>[])[input, written.Clone(), written])
            Assert.Ok(files.Value.Install(stream));
        return files;
    }

    private byte[] NextName() => Encoding.UTF8.GetBytes($"{_nextName++}");
}
