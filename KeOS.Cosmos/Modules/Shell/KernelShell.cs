using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>The kernel's shell. Use the one on the console from one thread at a time.</summary>
public static class KernelShell
{
    private static ShellSession? s_console;

    private static ShellSession OnConsole =>
        s_console ??= new ShellSession(SystemConsole.Terminal, BootOptions.IsScripted);

    /// <summary>Runs a line as if it had been typed on the console, and gives its status.</summary>
    public static int Execute(string line) => OnConsole.Execute(line);

    /// <summary>Shows the prompt, reads one command and runs it. A kernel's <c>Run</c> may do just this.</summary>
    [ShellPrompt]
    public static void PromptOnce() => OnConsole.PromptOnce();

    /// <summary>Runs another shell on a terminal of its own, until that hangs up and the jobs have ended.</summary>
    public static void Serve(Terminal terminal)
    {
        using var session = new ShellSession(terminal, isScripted: false);
        while (!ConsoleKeys.HasHungUp(terminal))
            session.PromptOnce();
    }
}
