namespace KeOS.Cosmos.Shell;

/// <summary>
/// Visits a path and all that lies under it, without following links, and without recursion, since kernel stacks are
/// small. A failure is reported and the walk goes on, but the directories above it are never finished.
/// </summary>
internal abstract class TreeWalk(CommandContext context)
{
    private int _failures;

    protected CommandContext Context => context;

    /// <summary>False if anything failed, or the user cancelled.</summary>
    public bool Walk(string top, FileFacts facts)
    {
        // A directory comes up a second time, after its contents, with the count of failures when it was entered.
        Stack<(string Path, FileFacts? Facts, int? FailuresBefore)> pending = [];
        pending.Push((top, facts, null));
        int failuresAtStart = _failures;
        while (!context.IsCancelled && pending.TryPop(out (string Path, FileFacts? Facts, int? FailuresBefore) next))
        {
            (string path, FileFacts? found, int? failuresBefore) = next;
            if (found is null && !Check(path, context.Files.Examine(path, followLink: false), out found))
                continue;
            if (failuresBefore is not null)
            {
                if (failuresBefore == _failures)
                    Finish(path, found);
            }
            else if (Visit(path, found) && found.IsDirectory && Check(path, context.Files.List(path), out var names))
            {
                pending.Push((path, found, _failures));
                foreach (string name in Enumerable.Reverse(names).Where(name => name is not ("." or "..")))
                    pending.Push((PathText.Join(path, name), null, null));
            }
        }

        return _failures == failuresAtStart && !context.IsCancelled;
    }

    /// <summary>Deals with a node, before anything in it. False leaves a directory's contents out.</summary>
    protected abstract bool Visit(string path, FileFacts facts);

    /// <summary>Deals with a directory after all that is in it.</summary>
    protected abstract void Finish(string path, FileFacts facts);

    /// <summary>What a message calls a path.</summary>
    protected virtual string Show(string path) => path;

    protected bool Refuse(string path, string reason)
    {
        _failures++;
        context.Fail($"{Show(path)}: {reason}");
        return false;
    }

    protected bool Check(string path, Result outcome) => outcome.IsOk || Refuse(path, outcome.Error.Describe());

    protected bool Check<T>(string path, Result<T> outcome, out T value) =>
        outcome.TryGet(out value!) || Check(path, outcome.Error);
}
