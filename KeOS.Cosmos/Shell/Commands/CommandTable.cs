namespace KeOS.Cosmos.Shell;

/// <summary>The shell's built-in commands.</summary>
public static class CommandTable
{
    // Replaced whole, never changed, so that readers need no lock.
    private static Command[]? s_commands;

    internal static IEnumerable<Command> All => Commands.OrderBy(command => command.Name, StringComparer.Ordinal);

    private static Command[] Commands => Volatile.Read(ref s_commands) ?? [];

    /// <summary>
    /// Adds a command, which hides any earlier one of its name. The build does this for each method that has a
    /// <see cref="ShellCommandAttribute"/>.
    /// </summary>
    public static void Add(ShellCommandAttribute description, Func<CommandContext, int> run)
    {
        Command[]? before;
        Command[] after;
        do
        {
            before = Volatile.Read(ref s_commands);
            after = [.. Array.FindAll(before ?? [], other => other.Name != description.Name), new(description, run)];
        }
        while (Interlocked.CompareExchange(ref s_commands, after, before) != before);
    }

    internal static Command? Find(string name) => Array.Find(Commands, command => command.Name == name);
}
