using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Debugging;

/// <summary>
/// A machine under gdb. gdb has the terminal's input, so the machine's console is only shown there, and lines reach
/// it from <c>--exec</c> and from gdb's <c>keos type</c>.
/// </summary>
internal sealed partial class DebugSession : IDisposable
{
    private static readonly TimeSpan s_typingCheck = TimeSpan.FromMilliseconds(100);

    private readonly string _typed = Path.GetTempFileName();
    private readonly CancellationTokenSource _ended = new();
    private readonly VirtualMachine _machine;
    private readonly KernelImage _image;

    public DebugSession(KernelImage image, MachineShape shape)
    {
        _image = image;
        string[] stub = ["-S", "-gdb", "tcp:127.0.0.1:0"];
        _machine = new VirtualMachine(shape with { QemuArguments = [.. stub, .. shape.QemuArguments] });
        _machine.Serial.Patience = Timeout.InfiniteTimeSpan;
        _machine.Serial.Received += Console.Write;
    }

    /// <summary>Writes, beside the kernel, the script that any gdb should read first. Returns its path.</summary>
    public static string WriteScript(KernelImage image)
    {
        string script = Path.Combine(image.Directory, "keos.gdb");
        string sources = Path.Combine(image.Directory, "sources.gdb");
        string helpers = Path.Combine(AppContext.BaseDirectory, "Debugging", "gdb", "keos.py");
        File.WriteAllLines(script, ((string[])[helpers, sources]).Where(File.Exists).Select(file => $"source {file}"));
        return script;
    }

    /// <summary>Runs gdb to its end, and returns its status.</summary>
    /// <param name="firstStop">The gdb command that sets the first breakpoint.</param>
    /// <param name="commands">Lines for the shell, after which the machine is switched off.</param>
    /// <param name="gdbArguments">The user's own, which take effect at the first stop.</param>
    public int Run(string firstStop, IReadOnlyList<string> commands, IEnumerable<string> gdbArguments)
    {
        // The system chose the stub's port, so that sessions can run side by side.
        string stub = LoopbackAddress().Match($"{_machine.Monitor.Execute("query-chardev")}").Value;
        new Thread(() => Type(commands)) { IsBackground = true }.Start();

        // Ctrl-C is for gdb, which stops the machine with it.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        string[] arguments =
        [
            "-q", _image.Elf, "-x", WriteScript(_image), "-ex", $"target remote {stub}", "-ex", firstStop,
            "-ex", "continue", .. gdbArguments,
        ];
        return new HostCommand("gdb", arguments) { Environment = { ["KEOS_TYPED"] = _typed } }.RunAttached();
    }

    public void Dispose()
    {
        _ended.Cancel();
        _machine.Dispose();
        File.Delete(_typed);
    }

    [GeneratedRegex(@"127\.0\.0\.1:\d+")]
    private static partial Regex LoopbackAddress();

    private void Type(IReadOnlyList<string> commands)
    {
        try
        {
            using var typed =
                new StreamReader(new FileStream(_typed, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
            _machine.Serial.Expect(VirtualMachine.Prompt);
            foreach (string command in commands)
            {
                _machine.Enter(command);
                _machine.Serial.Expect(VirtualMachine.Prompt);
            }

            if (commands.Count > 0)
                _machine.Enter("poweroff");
            while (!_ended.Token.WaitHandle.WaitOne(s_typingCheck))
                _machine.Serial.Send(typed.ReadToEnd());
        }
        catch (Exception stopped) when (stopped is UserException or IOException)
        {
            // The machine has ended or panicked. gdb tells the user.
        }
    }
}
