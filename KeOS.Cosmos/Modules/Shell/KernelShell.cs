using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>The kernel's shell on the console. Use it from one thread at a time.</summary>
public static class KernelShell
{
    private static Terminal s_terminal = null!;
    private static Interpreter s_shell = null!;
    private static EntryReader s_reader = null!;

    /// <summary>Runs a line as if it had been typed, and gives its status.</summary>
    public static int Execute(string line)
    {
        StartOnce();
        s_shell.Foreground.TakeCancellation();
        return s_shell.Run(line);
    }

    /// <summary>Shows the prompt, reads one command and runs it. A kernel's <c>Run</c> may do just this.</summary>
    [ShellPrompt]
    public static void PromptOnce()
    {
        StartOnce();
        s_terminal.Settings = Termios.Default.WithoutEditing();
        s_shell.Foreground.TakeCancellation();
        s_terminal.Write(ByteText.Encode(s_shell.Background.TakeNews()));
        Result<Entry> line =
            s_shell.Foreground.RunCancellably(() => s_reader.Read(mayContinue: !BootOptions.IsScripted));
        s_terminal.Settings = Termios.Default;

        if (line.IsOk)
        {
            s_shell.Run(line.Value);

            // A script's next command would be the middle of this one. sh too gives up on a malformed script.
            if (line.Value.IsUnfinished)
                s_shell.Run("poweroff");
        }
        else if (line.Error == KernelError.Interrupted)
        {
            s_shell.Scope.Variables.Status = ShellStatus.EndedBy(Signal.Interrupt);
        }
        else
        {
            s_shell.Complain($"the line was not run: it has more than {LineEditor.LongestLine} characters");
            s_shell.Scope.Variables.Status = ShellStatus.BadUsage;
        }
    }

    private static void StartOnce()
    {
        if (s_shell is not null)
            return;

        Terminal terminal = SystemConsole.Terminal;
        ARef<FileStruct> descriptors = FileStruct.Create();
        using (ARef<File> console = terminal.Open(OpenFlags.ReadWrite))
        {
            for (int descriptor = 0; descriptor <= 2; descriptor++)
                descriptors.Value.Replace(descriptor, console.Value).Expect();
        }

        // When a script types the commands, nobody would answer them.
        if (BootOptions.IsScripted)
        {
            var root = new PathOrigin(Vfs.Root);
            using ARef<File> nothing = Opener.Open(root, "/dev/null"u8, OpenFlags.ReadOnly, permissions: 0).Value;
            descriptors.Value.Replace(0, nothing.Value).Expect();
        }

        s_terminal = terminal;
        s_shell = new Interpreter(descriptors, terminal);
        var completer = new Completer(CommandNames, NamesToComplete);
        var editor = new LineEditor(
            new ConsoleKeys(terminal, s_shell.Foreground),
            s_shell.History,
            text => completer.Complete(text, s_shell.Scope.Variables));
        s_reader = new EntryReader(editor.ReadLine, s_shell.IsCommand, s_shell.Complain);
        terminal.SignalTyped += signal =>
        {
            if (signal != Signal.TerminalStop)
                s_shell.Foreground.Cancel(signal);
        };
    }

    private static IEnumerable<string> CommandNames() => CommandTable.All.Select(command => command.Name).Concat(
        s_shell.Scope.Variables["PATH"].Split(':').SelectMany(NamesToComplete).Where(name => !name.EndsWith('/')));

    private static IEnumerable<string> NamesToComplete(string directory)
    {
        var files = new FileTree(s_shell.Scope.Paths);
        return files.NamesIn(directory)
            .Where(name => !name.Any(char.IsControl))
            .Select(name => files.IsDirectory(PathText.Join(directory, name)) ? name + "/" : name);
    }
}
