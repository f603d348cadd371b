using KeOS.Cosmos.Storage;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

// This kernel cannot load programs. These two types hide those of the Tasks layer, and go when it has them.
internal sealed record LaunchOptions(string Path, string[] Arguments, ARef<FileStruct> Files, PathContext Paths)
{
    public Abi? Abi { get; set; }
    public string? Pager { get; set; }
    public string? Problem { get; set; }
    public string[]? Environment { get; set; }
    public Vnode? Executable { get; set; }
    public IControllingTerminal? Terminal { get; set; }
    public ProcessGroup? Group { get; set; }
}

internal static class Launcher
{
    public static Result<Process> Start(LaunchOptions options)
    {
        options.Files.Dispose();
        return KernelError.NotSupported;
    }
}
