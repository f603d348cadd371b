namespace KeOS.Cosmos.Shell;

/// <summary>Replaces the variables in a command's words, and finds where sh would get other words from them.</summary>
internal static class Expansion
{
    public static IEnumerable<Word> Words(SimpleCommand command, Variables variables) =>
        command.Words.Select(typed =>
            new Word(typed, variables, isAssignment: command.Words[0] == "export" && Variables.IsAssignment(typed)));

    /// <summary>Why the command must not run with these values, or null.</summary>
    public static string? Problem(SimpleCommand command, Variables variables)
    {
        IEnumerable<string> all =
            [.. command.Assignments, .. command.Words, .. command.Redirections.Select(to => to.Target)];
        if (all.Select(typed => new Word(typed, variables).MissingVariable).FirstOrDefault(IsFound) is { } missing)
            return Unsupported.InSh($"${missing}");

        // sh does not split what export assigns, and echo joins its words again.
        return command.Words is not ["echo" or "export", ..]
            && Words(command, variables).Select(word => word.SplittingVariable).FirstOrDefault(IsFound) is { } name
            ? $"${name} holds a space or a wildcard; write \"${name}\" for one word, or use sh to expand it"
            : null;
    }

    private static bool IsFound(string? name) => name is not null;
}
