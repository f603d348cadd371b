namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>
/// The README's commands, typed on a terminal exactly as they are printed, in a copy of the sources in which nothing
/// has been built. The one left out is <c>./keos test</c>. It builds everything anew, so it is a long test, which
/// .ci/run asks for by name.
/// </summary>
public sealed class ReadmeTests : IDisposable
{
    private const string Program = """
        #include <stdio.h>
        int main(void) { puts("my own program"); }
        """;

    private readonly Scratch _clone = new();
    private readonly string _readme = File.ReadAllText(Workspace.PathOf("README.md"));

    [Fact(Explicit = true)]
    public void ANewUsersFirstHour()
    {
        Workspace.CopySources(Workspace.Root, _clone.Root);
        using (TypedSession first = Boot("./keos run"))
        {
            Assert.Matches(@"\n[1-9]\d+ passed, 0 failed\n$", first.Type(Printed("test")));
            first.Type("echo kept > /data/note");
            Assert.Equal("", first.Type("/bin/cp /data/note /data/copy"));
            first.End(Printed("poweroff"));
        }

        new HostCommand("musl-gcc", "-static", "-o", _clone["a.out"], _clone.Write("a.c", Program)).Run();
        using (TypedSession put = Start("./keos disk put a.out /a.out"))
            put.End("");

        using (TypedSession second = Boot("./keos run"))
        {
            Assert.Equal("kept\n", second.Type("cat /data/copy"));
            Assert.Equal("my own program\n", second.Type(Printed("/data/a.out")));
            second.Type(Printed("sh"), prompt: "# ");
            second.Type("exit");
            second.End("poweroff");
        }

        using (TypedSession sample = Boot("./keos run --project samples/Greenhouse"))
        {
            Assert.StartsWith("The log has 3 readings", sample.Type("measure"));
            sample.End("poweroff");
        }

        using TypedSession debugger = Start("./keos debug");
        Assert.Contains("StockKernel.BeforeRun", debugger.Screen.Expect("(gdb) "));
        debugger.Type("set confirm off", prompt: "(gdb) ");
        debugger.End("quit");
    }

    public void Dispose() => _clone.Dispose();

    private string Printed(string command)
    {
        Assert.True(
            _readme.Contains($"`{command}`", StringComparison.Ordinal)
                || _readme.Contains($"\n{command}  ", StringComparison.Ordinal),
            $"The README does not show '{command}'.");
        return command;
    }

    private TypedSession Start(string command) => new(_clone.Root, Printed(command));

    private TypedSession Boot(string command)
    {
        TypedSession session = Start(command);
        try
        {
            session.Screen.Expect(VirtualMachine.Prompt);
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }
}
