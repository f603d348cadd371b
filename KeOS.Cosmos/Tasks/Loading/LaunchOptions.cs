using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// What <see cref="Launcher"/> starts. It uses up the count of the files, even if it fails, and borrows the rest.
/// </summary>
internal sealed record LaunchOptions(string Path, string[] Arguments, ARef<FileStruct> Files, PathContext Paths)
{
    /// <summary>The file to load, if the path has been resolved already, perhaps outside the program's root.</summary>
    public Vnode? Executable { get; set; }

    public string[] Environment { get; set; } = [];

    /// <summary>Null leaves it to the file.</summary>
    public Abi? Abi { get; set; }

    public string? Pager { get; set; }

    /// <summary>
    /// Starts it as the first process of a pid namespace, where it can neither see nor harm any other.
    /// </summary>
    public bool IsContained { get; set; }

    /// <summary>The job to join, unless that has ended. Otherwise it gets a session of its own.</summary>
    public ProcessGroup? Group { get; set; }

    /// <summary>The controlling terminal for a session of its own.</summary>
    public IControllingTerminal? Terminal { get; set; }

    public ICallTracer? Tracer { get; set; }

    /// <summary>After a failure, its cause in words, where the error number would not say enough.</summary>
    public string? Problem { get; set; }
}
