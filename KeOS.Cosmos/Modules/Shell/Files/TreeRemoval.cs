namespace KeOS.Cosmos.Shell;

/// <summary>Removes a path and all under it.</summary>
internal sealed class TreeRemoval(CommandContext context) : TreeWalk(context)
{
    protected override bool Visit(string path, FileFacts facts) =>
        facts.IsDirectory || Check(path, Context.Files.Remove(path, isDirectory: false));

    protected override void Finish(string path, FileFacts facts) =>
        Check(path, Context.Files.Remove(path, isDirectory: true));
}
