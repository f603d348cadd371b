using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

internal sealed class ListCommand(CommandContext context) : TreeWalk(context)
{
    private readonly bool _hasHeadings = context.Operands.Count > 1 || context.Has("-R");
    private bool _hasPrinted;

    [ShellCommand(
        "ls",
        "[-l] [-h] [-i] [-a] [-A] [-d] [-R] [-1] [PATH...]",
        "Lists directories; -l adds modes, sizes and times, -a hidden names, and -R what lies below")]
    public static int Run(CommandContext context)
    {
        var listing = new ListCommand(context);
        List<(string Path, FileFacts Facts)> found = [];
        int status = context.ForEach(context.Operands is [] ? ["."] : context.Operands, path =>
        {
            // A link to a directory stands for the directory, unless the link's own details are wanted.
            bool followLink = !context.Has("-l") && !context.Has("-d") && context.Files.IsDirectory(path);
            if (context.Files.Examine(path, followLink).Fails(out FileFacts? facts, out KernelError error))
                return context.Fail(path, error);
            found.Add((path, facts));
            return 0;
        });

        bool IsOpened(FileFacts facts) => facts.IsDirectory && !context.Has("-d");
        listing.Print("", [.. found.Where(item => !IsOpened(item.Facts)).Select(item => item.Path)]);
        foreach ((string path, FileFacts facts) in found.Where(item => IsOpened(item.Facts)))
            status = listing.Walk(path, facts) ? status : 1;
        return status;
    }

    protected override bool Visit(string path, FileFacts facts)
    {
        if (!facts.IsDirectory || !(Context.Operands.Contains(path) || path == "." || IsShown(PathText.NameOf(path))))
            return false;
        if (!Check(path, Context.Files.List(path), out List<string> names))
            return false;
        if (_hasHeadings)
            Context.WriteLine($"{(_hasPrinted ? "\n" : "")}{path}:");
        _hasPrinted |= _hasHeadings;
        Print(PathText.Join(path, "."), names.FindAll(IsShown));
        return Context.Has("-R");
    }

    protected override void Finish(string path, FileFacts facts)
    {
    }

    private bool IsShown(string name) =>
        Context.Has("-a") || !name.StartsWith('.') || (Context.Has("-A") && name is not ("." or ".."));

    private void Print(string directory, List<string> names)
    {
        _hasPrinted |= names.Count > 0;
        Terminal? terminal = (Context.Output as TerminalFile)?.Terminal;
        string Show(string name) => terminal is null ? name : ByteText.Printable(name);

        // One name to a line is plainest, so columns are only for lists that would scroll away.
        bool hasDetails = Context.Has("-l") || Context.Has("-i");
        if (terminal is not null
            && !hasDetails
            && !Context.Has("-1")
            && names.Count >= Math.Max((int)terminal.Size.Rows, 1))
        {
            Context.Write(TextColumns.Arrange(names.ConvertAll(Show), terminal.Size.Columns));
            return;
        }

        foreach (string name in names.TakeWhile(_ => !Context.IsCancelled))
        {
            if ((hasDetails ? Describe(directory == "" ? name : directory[..^1] + name, name) : name) is { } line)
                Context.WriteLine(Show(line));
        }
    }

    private string? Describe(string path, string name)
    {
        if (!Check(path, Context.Files.Examine(path, followLink: false), out FileFacts facts))
            return null;
        string number = Context.Has("-i") ? $"{facts.Number,8} " : "";
        if (!Context.Has("-l"))
            return number + name;

        string link = facts.Type == NodeType.SymbolicLink && Context.Files.ReadLink(path).TryGet(out byte[]? target)
            ? $" -> {ByteText.Decode(target)}"
            : "";
        return $"{number}{AttributeText.Of(facts.Attributes, Context.Has("-h"))} {name}{link}";
    }
}
