using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>What a command runs with: its words, its input and output, and a way to report failure.</summary>
public abstract class CommandContext
{
    private protected readonly Dictionary<string, string> Options = [];
    private protected readonly List<string> Words = [];

    private protected CommandContext(string name) => Name = name;

    /// <summary>The command's name.</summary>
    public string Name { get; }

    /// <summary>The words that are not options. There are as many as the usage allows.</summary>
    public IReadOnlyList<string> Operands => Words;

    /// <summary>Whether the command should stop: the user pressed Ctrl-C, or its output failed.</summary>
    public abstract bool IsCancelled { get; }

    /// <summary>Whether an option was given, under any of its spellings.</summary>
    public bool Has(string option) => Options.ContainsKey(option);

    /// <summary>The value of an option, or null if it was not given.</summary>
    public string? Value(string option) => Options.GetValueOrDefault(option);

    /// <summary>Reads from the command's input. Zero bytes mean its end.</summary>
    public abstract Result<int> Read(Span<byte> buffer);

    /// <summary>Writes to the command's output. If that fails, the shell reports it when the command ends.</summary>
    public abstract void Write(ReadOnlySpan<byte> bytes);

    /// <summary>Writes text to the command's output.</summary>
    public void Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes a line to the command's output.</summary>
    public void WriteLine(string text = "") => Write(text + "\n");

    /// <summary>Prints "name: message" as an error, and returns the status 1.</summary>
    public abstract int Fail(string message);

    /// <summary>Prints "name: subject: cause" as an error, and returns the status 1.</summary>
    public int Fail(string subject, KernelError error) => Fail($"{subject}: {error.Describe()}");

    /// <summary>Makes a path that the user typed absolute, from the shell's working directory.</summary>
    public abstract string FullPath(string path);
}
