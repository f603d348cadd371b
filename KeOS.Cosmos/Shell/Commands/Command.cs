namespace KeOS.Cosmos.Shell;

/// <summary>A built-in command.</summary>
internal sealed record Command(ShellCommandAttribute Description, Func<CommandContext, int> Run)
{
    public string Name => Description.Name;

    public bool StartsPrograms => Description.Usage.EndsWith(Usage.ProgramArguments, StringComparison.Ordinal);

    public string Synopsis => $"{Name} {Description.Usage}".TrimEnd();
}
