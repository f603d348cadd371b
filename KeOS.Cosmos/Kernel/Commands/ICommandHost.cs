using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>What a shell gives a command to run on. Only the command's own thread uses it.</summary>
public interface ICommandHost
{
    /// <summary>The command's descriptors: 0 is its input, 1 its output and 2 its error output.</summary>
    FileStruct Descriptors { get; }

    /// <summary>Its root and working directory.</summary>
    PathContext Paths { get; }

    /// <summary>What Ctrl-C reaches.</summary>
    Job Job { get; }

    /// <summary>
    /// Finds a program and runs it on the command's input and output, which the command then no longer has. It reports
    /// a failure through the context, and gives <c>$?</c>.
    /// </summary>
    int Launch(CommandContext context, IReadOnlyList<string> words, Action<LaunchOptions>? adjust = null);
}
