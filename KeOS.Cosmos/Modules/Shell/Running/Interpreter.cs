using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// Runs command lines, from one thread at a time.
/// <list type="bullet">
/// <item>An <see cref="Entry"/> is parsed whole before any of it runs.</item>
/// <item>The calling thread never runs a command. Each <see cref="Stage"/> has a thread and descriptors of its own, so
/// built-in commands and programs mix freely in pipes.</item>
/// <item>When a pipeline's status is known, the shell holds none of its files.</item>
/// <item>Whatever a program does to the terminal is undone when its pipeline ends.</item>
/// </list>
/// </summary>
internal sealed class Interpreter : IDisposable
{
    public const string Name = "keos";

    private readonly ARef<FileStruct> _descriptors;

    /// <summary>Takes over the count of a table with descriptors 0, 1 and 2.</summary>
    public Interpreter(ARef<FileStruct> descriptors, Terminal? terminal)
    {
        _descriptors = descriptors;
        Terminal = terminal;
        Scope = new Scope(new Variables(), PathContext.Create(Vfs.Root, Vfs.Root));
        Foreground = new ShellJob(this, isForeground: true);
        Background = new BackgroundJobs(this);
    }

    public Terminal? Terminal { get; }

    public Scope Scope { get; }

    public ShellJob Foreground { get; }

    public BackgroundJobs Background { get; }

    public History History { get; } = new();

    public Func<string, BuiltInCommand?> FindCommand { get; set; } = CommandTable.Find;

    public bool IsCommand(string name) => FindCommand(name) is not null;

    /// <summary>Runs a line, or several, and gives $?.</summary>
    public int Run(string lines)
    {
        var entry = new Entry(IsCommand);
        foreach (string line in lines.Split('\n'))
            entry.Add(line);
        return Run(entry);
    }

    public int Run(Entry entry)
    {
        if (Parser.Parse(entry.Text, out List<Chain> chains, IsCommand) is { } problem)
        {
            Complain(problem);
            return Scope.Variables.Status = ShellStatus.BadUsage;
        }

        Foreground.HasRefused = false;
        foreach (Chain chain in chains)
        {
            if (!chain.Pipelines.All(Foreground.Allows))
                continue;
            if (chain.IsBackground)
                RunInBackground(chain);
            else if (!RunInForeground(chain))
                break;
        }

        return Scope.Variables.Status;
    }

    /// <summary>Prints a line of the shell's own, wherever the command's output was sent.</summary>
    public void Complain(string message) => Say(ByteText.Printable($"{Name}: {message}") + "\n");

    public void Say(string text)
    {
        using LightFile errors = _descriptors.Value.Fdget(2);
        errors.File!.WriteAll(ByteText.Encode(text));
    }

    public void TakeTerminalBack()
    {
        if (Terminal is null)
            return;
        Terminal.Reset();

        // Every program shares this open file, and one that made it non-blocking would break the next.
        using LightFile input = _descriptors.Value.Fdget(0);
        input.File!.Flags &= ~OpenFlags.NonBlocking;
    }

    public void Dispose()
    {
        Scope.Dispose();
        _descriptors.Dispose();
    }

    private bool RunInForeground(Chain chain)
    {
        var run = new ChainRun(Foreground, chain, Scope, _descriptors.Value);
        run.Start();
        run.Finish();

        // The terminal has echoed ^C, and left the cursor after it.
        if (run.WasCancelled)
            Say("\n");
        return !run.WasCancelled;
    }

    private void RunInBackground(Chain chain)
    {
        BackgroundJob job = Background.Start(chain, Scope, _descriptors.Value);
        Scope.Variables.Status = 0;
        Scope.Variables.LastBackgroundId = job.ProcessId ?? Scope.Variables.LastBackgroundId;
        if (Terminal is not null)
            Say($"[{job.Number}] {job.ProcessId}".TrimEnd() + "\n");
    }
}
