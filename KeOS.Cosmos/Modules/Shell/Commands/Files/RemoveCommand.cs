namespace KeOS.Cosmos.Shell;

internal static class RemoveCommand
{
    [ShellCommand(
        "rm",
        "[-r|-R] [-d] [-f] PATH...",
        "Removes files; -r removes directories, -d empty ones, and -f ignores what is missing")]
    public static int Run(CommandContext context) => context.ForEach(context.Operands, path =>
    {
        if (context.Files.Examine(path, followLink: false).Fails(out FileFacts? facts, out KernelError error))
            return error == KernelError.NoSuchEntry && context.Has("-f") ? 0 : context.Fail(path, error);
        if (PathText.NameOf(path) is "." or ".." || facts.Identity == context.Files.Examine("/").Value.Identity)
            return context.Fail($"{path}: refusing to remove /, . or ..");
        if (context.Has("-r"))
            return new TreeRemoval(context).Walk(path, facts) ? 0 : 1;
        if (facts.IsDirectory && !context.Has("-d"))
            return context.Fail($"{path}: is a directory; -r removes one");
        return context.Report(path, context.Files.Remove(path, facts.IsDirectory));
    });
}
