namespace KeOS.Cosmos.Shell;

/// <summary>Points from a built-in command to the fuller program of its name, which it hides.</summary>
internal static class ProgramHint
{
    public static bool Exists(CommandContext context, string name) => context.Files.Examine($"/bin/{name}").IsOk;

    /// <summary>The end of a message, or nothing if /bin has no such program.</summary>
    public static string For(CommandContext context, string name, string arguments = "") =>
        Exists(context, name) ? $"; try {$"/bin/{name} {arguments}".TrimEnd()}" : "";
}
