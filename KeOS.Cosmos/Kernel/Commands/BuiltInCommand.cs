namespace KeOS.Cosmos.Shell;

/// <summary>A command in the <see cref="CommandTable"/>, for a shell to run.</summary>
public sealed class BuiltInCommand
{
    private readonly Func<CommandContext, int> _run;

    internal BuiltInCommand(ShellCommandAttribute description, Func<CommandContext, int> run) =>
        (Description, _run) = (description, run);

    /// <summary>Its name, usage and summary.</summary>
    public ShellCommandAttribute Description { get; }

    /// <summary>What the user types.</summary>
    public string Name => Description.Name;

    /// <summary>Whether its last operands are a program and that program's arguments.</summary>
    public bool StartsPrograms => Description.Usage.EndsWith(Usage.ProgramArguments, StringComparison.Ordinal);

    /// <summary>Its name and its usage, on one line.</summary>
    public string Synopsis => $"{Name} {Description.Usage}".TrimEnd();

    /// <summary>Sorts the words after its name into the context. Returns what is wrong with them, or null.</summary>
    public string? TakeWords(CommandContext context, IEnumerable<string> words) =>
        context.TakeWords(Description, words);

    /// <summary>Runs it, once it has taken its words, and gives its status.</summary>
    public int Run(CommandContext context) => _run(context);
}
