using System.Diagnostics;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>A command line run on a real pseudo-terminal, which util-linux's <c>script</c> supplies.</summary>
internal sealed class TypedSession : IDisposable
{
    private readonly Process _script;

    public TypedSession(string directory, string commandLine, Dictionary<string, string?>? environment = null)
    {
        string line = $"stty rows 50 cols 160; {commandLine}";
        _script = new HostCommand("script", "--quiet", "--return", "--command", line, "/dev/null")
        {
            Directory = directory,
            Environment = new(environment ?? []) { ["SHELL"] = "/bin/sh", ["TERM"] = "dumb" },
        }.Start(redirect: true);
        Screen = new SerialConsole(_script.StandardInput.BaseStream) { Patience = Keos.Patience };
        new Thread(Receive) { IsBackground = true }.Start();
    }

    public SerialConsole Screen { get; }

    /// <summary>Types a line, and returns what is shown between its echo and the prompt.</summary>
    public string Type(string line, string prompt = VirtualMachine.Prompt)
    {
        Screen.Send(line + "\r");
        Screen.Expect("\n");
        return Screen.Expect(prompt);
    }

    /// <summary>Types a last line, and checks that the command then ends well.</summary>
    public void End(string line)
    {
        Screen.Send(line + "\r");
        Screen.ExpectEnd();
        Assert.True(_script.ExitCode == 0, Screen.Transcript);
    }

    public void Dispose() => _script.Kill(entireProcessTree: true);

    private void Receive()
    {
        Screen.Receive(_script.StandardOutput.BaseStream);
        _script.WaitForExit();
        Screen.End($"The command ended with status {_script.ExitCode}.");
    }
}
