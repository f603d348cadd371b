using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// What a command can change for those after it: the variables and the working directory. A background job and each
/// stage of a longer pipeline get a copy, so one thread at a time uses a scope.
/// </summary>
internal sealed class Scope(Variables variables, ARef<PathContext> paths) : IDisposable
{
    public Variables Variables => variables;

    public PathContext Paths => paths.Value;

    public Scope Copy() => new(variables.Copy(), Paths.Copy());

    /// <summary>The words that a typed one stands for: none, itself, or the paths that it matches.</summary>
    public IEnumerable<string> Expand(Word word)
    {
        if (word.Pattern is { } pattern && Wildcards.Expand(pattern, new FileTree(Paths).NamesIn) is [_, ..] matches)
            return matches;
        return word.HasVanished ? [] : [word.Text];
    }

    public void Dispose() => paths.Dispose();
}
