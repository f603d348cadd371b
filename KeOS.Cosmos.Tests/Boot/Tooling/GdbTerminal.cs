using System.Diagnostics;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary><c>./keos debug</c> on a pseudo-terminal, where gdb runs its commands as it does for a person.</summary>
internal sealed class GdbTerminal : IDisposable
{
    private const string Prompt = "(gdb) ";

    private readonly Process _script;
    private readonly SerialConsole _screen;

    public GdbTerminal(params string[] options)
    {
        string[] words = [Workspace.PathOf("keos"), "debug", "--no-disk", "--timeout", "300", .. options];
        string line = string.Join(' ', words.Select(word => $"'{word.Replace("'", @"'\''")}'"));
        var command = new HostCommand("script", "--quiet", "--flush", "--command", line, "/dev/null")
        {
            Environment = { ["TERM"] = "dumb", ["SHELL"] = "/bin/sh", ["COLUMNS"] = "500" },
        };
        _script = command.Start(redirect: true);
        _screen = new SerialConsole(_script.StandardInput.BaseStream) { Patience = Keos.Patience };
        new Thread(Receive) { IsBackground = true }.Start();
    }

    public string Transcript => _screen.Transcript;

    /// <summary>Gives what was printed before the next prompt.</summary>
    public string WaitForPrompt() => _screen.Expect(Prompt);

    /// <summary>Types each command at a prompt of its own, and gives all that they printed.</summary>
    public string Type(params string[] commands) => string.Concat(commands.Select(command =>
    {
        _screen.Send(command + "\n");
        return WaitForPrompt();
    }));

    public void Dispose()
    {
        // Leaving gdb lets the tool end its machine and remove its files.
        if (!_script.HasExited)
            _screen.Send("quit\n");
        if (!_script.WaitForExit(TimeSpan.FromSeconds(30)))
            _script.Kill(entireProcessTree: true);
    }

    private void Receive()
    {
        _screen.Receive(_script.StandardOutput.BaseStream);
        _screen.End("The debugger ended.");
    }
}
