using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// One command of a running pipeline. It has a thread of its own, which expands the words, opens the redirections, and
/// then runs the built-in command or waits for the program. So a bug in a command never takes the shell with it.
/// </summary>
internal sealed class Stage(
    ShellJob job, SimpleCommand command, Scope scope, bool ownsScope, ARef<FileStruct> descriptors) : ICommandHost
{
    private readonly Semaphore _underWay = new(0);
    private readonly Semaphore _ended = new(0);
    private int _status = ShellStatus.Failed;

    public ShellJob Job => job;

    public Scope Scope => scope;

    public FileStruct Descriptors => descriptors.Value;

    /// <summary>The variables for a program: the shell's, and those assigned in front of the command.</summary>
    public Variables Environment { get; private set; } = scope.Variables;

    public int? ProcessId { get; private set; }

    public PathContext Paths => scope.Paths;

    Job ICommandHost.Job => job;

    public int Launch(CommandContext context, IReadOnlyList<string> words, Action<LaunchOptions>? adjust = null) =>
        new ProgramLaunch(context, words) { Adjust = adjust }.Run(Paths);

    public void Start()
    {
        // A user's command gets the stack of a .NET thread. When memory is short, kill must still be able to run.
        const int RoomyStack = 256 * 1024;
        if (KernelThread.Start("shell command", RunAndEnd, RoomyStack).IsOk
            || !KernelThread.Start("shell command", RunAndEnd).Fails(out _, out KernelError error))
            return;
        job.Shell.Complain($"cannot start a command: {error.Describe()}");
        End();
    }

    /// <summary>Tells whoever waits for <see cref="ProcessId"/> that it is known, or will not be soon.</summary>
    public void MarkUnderWay(int? processId = null)
    {
        ProcessId = processId ?? ProcessId;
        _underWay.Release();
    }

    public void WaitUntilUnderWay() => _underWay.Acquire();

    /// <summary>Gives the status, once the stage has closed its files.</summary>
    public int Wait()
    {
        _ended.Acquire();
        return _status;
    }

    private void RunAndEnd()
    {
        try
        {
            _status = job.RunCancellably(Run);
        }
        catch (Exception bug)
        {
            string report = $"{KernelThread.Current.Name} was ended by a kernel bug: {bug}";
            Log.Info(report);
            job.Shell.Say(report.TrimEnd() + "\n");
        }
        finally
        {
            End();
        }
    }

    private void End()
    {
        descriptors.Dispose();
        if (ownsScope)
            scope.Dispose();
        MarkUnderWay();
        _ended.Release();
    }

    private int Run()
    {
        var shell = new CommandContext(this, Interpreter.Name);
        if (Expansion.Problem(command, scope.Variables) is { } problem)
            return shell.Refuse(problem);

        string[] words = [.. Expansion.Words(command, scope.Variables).SelectMany(scope.Expand)];
        if (words is not [])
            Environment = scope.Variables.Copy();
        foreach (string assignment in command.Assignments)
            Environment.Assign(new Word(assignment, Environment, isAssignment: true).Text);

        foreach (Redirection redirection in command.Redirections)
        {
            string target = new Word(redirection.Target, scope.Variables).Text;
            if (Redirect(redirection, target).Fails(out KernelError error))
                return Conclude(shell, shell.Fail(target, error));
        }

        if (words is [])
            return 0;
        KernelThread.Rename(words[0]);
        return job.Shell.FindCommand(words[0]) is { } builtIn ? RunBuiltIn(builtIn, words) : shell.Launch(words);
    }

    private Result Redirect(Redirection redirection, string target)
    {
        // Opening a FIFO waits for its other end, which the user may want to start next.
        var files = new FileTree(scope.Paths);
        if (!job.IsForeground && files.Examine(target).TryGet(out FileFacts? facts) && facts.Type == NodeType.Fifo)
            MarkUnderWay();

        Result<ARef<File>> opened = redirection.Operator switch
        {
            "<" => files.Open(target, OpenFlags.ReadOnly),
            ">" => files.Open(target, OpenFlags.WriteOnly | OpenFlags.Create | OpenFlags.Truncate),
            ">>" => files.Open(target, OpenFlags.WriteOnly | OpenFlags.Create | OpenFlags.Append),
            _ => Descriptors.Fget(int.Parse(target)),
        };
        if (opened.Fails(out ARef<File> file, out KernelError error))
            return error;
        using (file)
            return Descriptors.Replace(redirection.Descriptor, file.Value);
    }

    private int RunBuiltIn(BuiltInCommand builtIn, string[] words)
    {
        if (!builtIn.StartsPrograms)
            MarkUnderWay();
        var context = new CommandContext(this, builtIn.Name);
        if (words is [_, "--help"] && builtIn.Name != "echo")
        {
            HelpCommand.Describe(context, builtIn);
            return Conclude(context, 0);
        }

        if (builtIn.TakeWords(context, words.Skip(1)) is { } problem)
        {
            // The program of the same name may know more options, and so may sh's own commands.
            string hint = words is [_] ? "" : ProgramHint.For(context, builtIn.Name);
            job.HasRefused |= hint != "" || builtIn.Name is "cd" or "export" or "unset" or "wait";
            context.Fail($"{problem}; usage: {builtIn.Synopsis}{hint}");
            return ShellStatus.BadUsage;
        }

        int status = builtIn.Run(context);
        return ProcessId is null ? Conclude(context, status) : status;
    }

    // A built-in command ends as a program would have: by the signal, or quietly when its reader has gone.
    private int Conclude(CommandContext context, int status) =>
        job.CancelledBy is not Signal.None and var signal ? ShellStatus.EndedBy(signal)
        : context.OutputError == KernelError.BrokenPipe ? ShellStatus.EndedBy(Signal.BrokenPipe)
        : context.OutputError != KernelError.None ? context.Fail("cannot write", context.OutputError)
        : status;
}
