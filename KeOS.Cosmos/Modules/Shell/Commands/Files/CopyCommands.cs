using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Shell;

internal static class CopyCommands
{
    // cp and mv never ask, so -f has nothing to do. It is there for those who type it by habit.
    [ShellCommand(
        "cp",
        "[-r|-R] [-p] [-a] [-f] SOURCE... TARGET",
        "Copies files; -r copies directories, -p keeps modes and times, and -a does both")]
    public static int Copy(CommandContext context) => ForEachPair(context, (source, target) =>
    {
        bool isRecursive = context.Has("-r") || context.Has("-a");
        if (context.Files.Examine(source, followLink: !isRecursive).Fails(out FileFacts? facts, out KernelError error))
            return context.Fail(source, error);
        if (facts.IsDirectory && !isRecursive)
            return context.Fail($"{source}: is a directory; -r copies one");
        if (facts.IsDirectory && LiesInside(context.Files, target, facts))
            return context.Fail($"{source}: cannot copy a directory into itself");

        bool preserves = context.Has("-p") || context.Has("-a");
        var copy = new TreeCopy(context, source, target) { IsRecursive = isRecursive, Preserves = preserves };
        return copy.Walk(source, facts) ? 0 : 1;
    });

    [ShellCommand("mv", "[-f] SOURCE... TARGET", "Moves or renames files and directories, between file systems too")]
    public static int Move(CommandContext context) => ForEachPair(context, (source, target) =>
    {
        if (context.Files.Examine(source, followLink: false).Fails(out FileFacts? facts, out KernelError error))
            return context.Fail(source, error);
        if (PathText.NameOf(source) is "" or "." or "..")
            return context.Fail($"{source}: refusing to move /, . or ..");
        if (facts.IsDirectory && LiesInside(context.Files, target, facts))
            return context.Fail($"{source}: cannot move a directory into itself");

        Result renamed = context.Files.Rename(source, target);
        return renamed.Error == KernelError.CrossDevice
            ? MoveByCopying(context, source, facts, target)
            : context.Report($"{source} to {target}", renamed);
    });

    private static int ForEachPair(CommandContext context, Func<string, string, int> act)
    {
        string[] sources = [.. context.Operands.SkipLast(1)];
        string target = context.Operands[^1];
        bool isDirectory = context.Files.IsDirectory(target);
        bool needsDirectory = sources.Length > 1 || (target.EndsWith('/') && !context.Files.IsDirectory(sources[0]));
        if (needsDirectory && !isDirectory)
        {
            Result<FileFacts> found = context.Files.Examine(target);
            return context.Fail(target, found.IsOk ? KernelError.NotDirectory : found.Error);
        }

        return context.ForEach(sources, source => PathText.NameOf(source) is var name && isDirectory && name != ".."
            ? act(source, PathText.Join(target, name))
            : act(source, target));
    }

    // Climbs from the target by "..", which crosses mounts and is not fooled by links.
    private static bool LiesInside(FileTree files, string target, FileFacts directory)
    {
        string path = files.IsDirectory(target) ? target : PathText.DirectoryOf(target) + ".";
        for (FileFacts? below = null; files.Examine(path).TryGet(out FileFacts? above); below = above, path += "/..")
        {
            if (above.Identity == directory.Identity)
                return true;
            if (above.Identity == below?.Identity)
                break;
        }

        return false;
    }

    // The copy gets its name only when it is whole, and the source goes only when the copy is safe on its disk.
    private static int MoveByCopying(CommandContext context, string source, FileFacts facts, string target)
    {
        string draft = $"{PathText.DirectoryOf(target)}.mv-{Clock.UnixNanoseconds:x}";
        var copy = new TreeCopy(context, source, draft) { IsRecursive = true, Preserves = true, FinalName = target };
        if (copy.Walk(source, facts) && context.Report(target, context.Files.Rename(draft, target)) == 0)
        {
            return context.Report(target, SyncFileSystemOf(context.Files, target)) == 0
                && new TreeRemoval(context).Walk(source, facts) ? 0 : 1;
        }

        if (context.Files.Examine(draft, followLink: false).TryGet(out FileFacts? partial))
            context.WithoutCancelling(() => new TreeRemoval(context).Walk(draft, partial));
        return 1;
    }

    private static Result SyncFileSystemOf(FileTree files, string path)
    {
        if (files.Resolve(path, followLink: false).Fails(out ARef<Vnode> node, out KernelError error))
            return error;
        using (node)
            return node.Value.FileSystem.Sync();
    }
}
