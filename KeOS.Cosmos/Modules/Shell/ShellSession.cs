using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>One shell on one terminal, with its own directory, variables, history and jobs.</summary>
internal sealed class ShellSession : IDisposable
{
    private readonly Terminal _terminal;
    private readonly bool _isScripted;
    private readonly Interpreter _shell;
    private readonly EntryReader _reader;

    public ShellSession(Terminal terminal, bool isScripted)
    {
        (_terminal, _isScripted) = (terminal, isScripted);
        _shell = new Interpreter(OpenDescriptors(), terminal);
        var completer = new Completer(CommandNames, NamesToComplete);
        var editor = new LineEditor(
            new ConsoleKeys(terminal, _shell.Foreground),
            _shell.History,
            text => completer.Complete(text, _shell.Scope.Variables));
        _reader = new EntryReader(editor.ReadLine, _shell.IsCommand, _shell.Complain);
        terminal.SignalTyped += signal =>
        {
            if (signal != Signal.TerminalStop)
                _shell.Foreground.Cancel(signal);
        };
    }

    public int Execute(string line)
    {
        _shell.Foreground.TakeCancellation();
        return _shell.Run(line);
    }

    public void PromptOnce()
    {
        _terminal.Settings = Termios.Default.WithoutEditing();
        _shell.Foreground.TakeCancellation();
        _terminal.Write(ByteText.Encode(_shell.Background.TakeNews()));
        Result<Entry> line = _shell.Foreground.RunCancellably(() => _reader.Read(mayContinue: !_isScripted));
        _terminal.Settings = Termios.Default;

        if (line.IsOk)
        {
            _shell.Run(line.Value);

            // A script's next command would be the middle of this one. sh too gives up on a malformed script.
            if (line.Value.IsUnfinished)
                _shell.Run("poweroff");
        }
        else if (line.Error == KernelError.Interrupted)
        {
            _shell.Scope.Variables.Status = ShellStatus.EndedBy(Signal.Interrupt);
        }
        else
        {
            _shell.Complain($"the line was not run: it has more than {LineEditor.LongestLine} characters");
            _shell.Scope.Variables.Status = ShellStatus.BadUsage;
        }
    }

    /// <summary>Hangs up on the background jobs, and waits for them, because they may still use the shell.</summary>
    public void Dispose()
    {
        Array.ForEach(_shell.Background.All, job => job.Job.Send(Signal.Hangup));
        Array.ForEach(_shell.Background.All, job => job.Wait());
        _shell.Dispose();
    }

    private ARef<FileStruct> OpenDescriptors()
    {
        ARef<FileStruct> descriptors = FileStruct.Create();
        using (ARef<File> file = _terminal.Open(OpenFlags.ReadWrite))
        {
            for (int descriptor = 0; descriptor <= 2; descriptor++)
                descriptors.Value.Replace(descriptor, file.Value).Expect();
        }

        // When a script types the commands, nobody would answer them.
        if (_isScripted)
        {
            var root = new PathOrigin(Vfs.Root);
            using ARef<File> nothing = Opener.Open(root, "/dev/null"u8, OpenFlags.ReadOnly, permissions: 0).Value;
            descriptors.Value.Replace(0, nothing.Value).Expect();
        }

        return descriptors;
    }

    private IEnumerable<string> CommandNames() => CommandTable.All.Select(command => command.Name).Concat(
        _shell.Scope.Variables["PATH"].Split(':').SelectMany(NamesToComplete).Where(name => !name.EndsWith('/')));

    private IEnumerable<string> NamesToComplete(string directory)
    {
        var files = new FileTree(_shell.Scope.Paths);
        return files.NamesIn(directory)
            .Where(name => !name.Any(char.IsControl))
            .Select(name => files.IsDirectory(PathText.Join(directory, name)) ? name + "/" : name);
    }
}
