namespace KeOS.Cosmos.Shell;

/// <summary>
/// What sh or bash has and this shell lacks. Each must be recognized in order to be refused: taken for an unknown
/// program, <c>if</c> or <c>exit</c> would fail, and the commands that it guards would run.
/// </summary>
internal static class Unsupported
{
    private static readonly string[] s_keywords =
    [
        "!", "{", "}", "[[", "]]", "case", "coproc", "do", "done", "elif", "else", "esac", "fi", "for", "function",
        "if", "in", "select", "then", "until", "while",
    ];

    // No program can stand in for these, since they use or change the shell itself.
    private static readonly string[] s_commands =
    [
        ".", ":", "alias", "bg", "break", "builtin", "chdir", "command", "continue", "declare", "disown", "eval",
        "exec", "exit", "fg", "getopts", "hash", "let", "local", "logout", "mapfile", "popd", "pushd", "read",
        "readarray", "readonly", "return", "set", "shift", "shopt", "source", "trap", "type", "typeset", "ulimit",
        "umask", "unalias",
    ];

    private static readonly string[] s_variables =
    [
        "_", "BASHPID", "EPOCHREALTIME", "EPOCHSECONDS", "EUID", "HOSTNAME", "IFS", "LINENO", "OPTIND", "PPID",
        "RANDOM", "SECONDS", "SHLVL", "SRANDOM", "UID",
    ];

    public static string InSh(string construct) => $"{construct} is not supported; sh has it";

    public static string InBash(string construct) =>
        $"{construct} is not supported, here or in sh; quote it if it is text";

    /// <summary>Why a command cannot start with this word, or null.</summary>
    public static string? AsCommand(string typed)
    {
        string name = Word.Unquote(typed);
        if (name is "exit" or "logout")
            return $"{InSh($"'{name}'")}, and 'poweroff' ends the machine";
        if (s_keywords.Contains(typed) || s_commands.Contains(name))
            return InSh($"'{name}'");

        int length = Variables.NameLength(typed);
        ReadOnlySpan<char> rest = typed.AsSpan(length);
        bool isAssignment = rest.StartsWith("+=") || (rest.StartsWith('[') && rest.Contains('='));
        return length > 0 && isAssignment ? InBash("assignment with += or to an array") : null;
    }

    /// <summary>Whether sh gives a variable a value by itself. Here it would be empty.</summary>
    public static bool IsAutomatic(string variable) => s_variables.Contains(variable);
}
