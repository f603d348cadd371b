using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>The shell's foreground, or one of its chains in the background.</summary>
internal sealed class ShellJob(Interpreter shell, bool isForeground) : Job(isForeground ? shell.Terminal : null)
{
    public Interpreter Shell => shell;

    public bool IsForeground => isForeground;

    /// <summary>
    /// Whether a command was refused that sh would have carried out. What follows it may rely on its work, as in
    /// <c>cp -v a b; rm a</c>, and must not run.
    /// </summary>
    public bool HasRefused { get; set; }

    /// <summary>Whether a pipeline may still run. If not, it tells the user.</summary>
    public bool Allows(Pipeline pipeline)
    {
        if (!HasRefused || pipeline.OnlyPrints)
            return true;
        SimpleCommand first = pipeline.Commands[0];
        string name = first.Words.Concat(first.Assignments).FirstOrDefault("a redirection");
        shell.Complain($"{name} was not run, because a command before it was refused");
        return false;
    }
}
