namespace KeOS.Cosmos.Shell;

/// <summary>The shell's built-in commands.</summary>
public static class CommandTable
{
    // Replaced whole, never changed, so that readers need no lock.
    private static BuiltInCommand[]? s_commands;

    /// <summary>Every command, by name.</summary>
    public static IEnumerable<BuiltInCommand> All =>
        Commands.OrderBy(command => command.Name, StringComparer.Ordinal);

    private static BuiltInCommand[] Commands => Volatile.Read(ref s_commands) ?? [];

    /// <summary>
    /// Adds a command, which hides any earlier one of its name. The build does this for each method that has a
    /// <see cref="ShellCommandAttribute"/>.
    /// </summary>
    public static void Add(ShellCommandAttribute description, Func<CommandContext, int> run)
    {
        BuiltInCommand[]? before;
        BuiltInCommand[] after;
        do
        {
            before = Volatile.Read(ref s_commands);
            after = [.. Array.FindAll(before ?? [], other => other.Name != description.Name), new(description, run)];
        }
        while (Interlocked.CompareExchange(ref s_commands, after, before) != before);
    }

    /// <summary>The command of a name, or null.</summary>
    public static BuiltInCommand? Find(string name) => Array.Find(Commands, command => command.Name == name);
}
