using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>Scripts the real gdb through <c>./keos debug</c>. <see cref="TypedDebuggerTests"/> types at it.</summary>
public sealed class DebuggerTests
{
    [Fact]
    public void ItStopsInBeforeRunAndListsTheThreadsWithTheirStacks()
    {
        string output = Debug(["--cpus", "2"], "keos threads", "keos statics Frames", "backtrace 1");

        Keos.AssertInOrder(
            output,
            @"StockKernel\.BeforeRun .* at StockKernel\.cs:\d+$",
            "^Thread 1 \"main\", on CPU",
            @"Kernel\.Start .* at Kernel\.cs:\d+$",
            "^Thread \\d+ \"worker\"",
            @"Worker\.Serve .* at Worker\.cs:\d+$",
            "^Frames.Relief = MemoryPressure",
            @"^Frames.TotalCount = 12\d{4}$",
            @"^#0 .*StockKernel\.BeforeRun");
    }

    [Fact]
    public void ABacktraceCrossesAnInterrupt()
    {
        string output = Debug(["--exec", "echo"], "break *keos_trap", "continue", "backtrace");

        Keos.AssertInOrder(
            output, "^#1 .*<interrupt or exception>", @"^#\d .*KeOS\.Cosmos\.", @"thread_start|run_on_stack");
    }

    [Fact]
    public void AUserProgramIsDebuggedAndItsSystemCallTracedBackToIt()
    {
        string output = Debug(
            ["--program", "hello", "--exec", "echo first | /bin/cat", "--exec", "hello there"],
            "print argv[1]", "break UnixTerminal.Write if $_any_caller_is(\"main\", 30)", "continue", "backtrace");

        Keos.AssertInOrder(
            output,
            @"main \(argc=2, .* at hello\.c:\d+",
            "\"there\"",
            @"^#0 .*Terminal\.Write",
            "<entered from user mode>",
            @"^#\d+ .* main .* at hello\.c:\d+");
    }

    [Fact]
    public void APanicStopsIt() =>
        Keos.AssertInOrder(
            Debug(["--exec", "crash panic"], "continue", "backtrace"),
            "^#0 +keos_panic",
            @"Panic\.Now",
            @"Crash\w*\.cs:\d+");

    [Fact]
    public void AnUnknownTestIsRefused()
    {
        CommandResult result = Keos.Run("debug", "--no-disk", "--test", "Nothing.Here", "--", "-batch");

        Assert.Equal(1, result.Status);
        Assert.Contains("'Nothing.Here' must end the name of exactly one test", result.Output);
    }

    /// <summary>Does what VS Code does with the checked-in files: runs the task, and then speaks MI to gdb.</summary>
    [Fact]
    public void TheEditorsConfigurationReachesBeforeRunOverLoopbackOnly()
    {
        static JsonNode Read(string file, string list) => JsonNode.Parse(
            File.ReadAllText(Workspace.PathOf(".vscode", file))
                .Replace("${workspaceFolder}", Workspace.Root))![list]![0]!;
        JsonNode task = Read("tasks.json", "tasks");
        JsonNode launch = Read("launch.json", "configurations");
        IEnumerable<string> Commands(string name) => launch[name]!.AsArray().Select(command => $"{command!["text"]}");
        int port = FreePort();
        string[] arguments =
        [
            .. task["args"]!.AsArray().Select(word => $"{word}"), "--no-disk", "--port", $"{port}", "--timeout", "600",
        ];

        using Process server = new HostCommand($"{task["command"]}", arguments).Start(redirect: true);
        try
        {
            var ready = new Regex($"{task["problemMatcher"]!["background"]!["endsPattern"]}");
            while (!ready.IsMatch(
                server.StandardError.ReadLine() ?? throw new InvalidOperationException("The task ended.")))
                continue;

            string[] script =
            [
                .. Commands("setupCommands"), $"-target-select remote 127.0.0.1:{port}",
                .. Commands("postRemoteConnectCommands"),
                "-exec-continue", "-stack-list-variables --all-values",
            ];
            using Process gdb =
                new HostCommand("gdb", "-q", "--interpreter=mi", $"{launch["program"]}").Start(redirect: true);
            gdb.StandardInput.WriteLine(string.Join('\n', script));
            gdb.StandardInput.Close();

            Keos.AssertInOrder(
                gdb.StandardOutput.ReadToEnd(), @"\*stopped.*StockKernel\.BeforeRun", "name=\"this\".*StockKernel");
            IEnumerable<IPEndPoint> listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
            Assert.Equal(IPAddress.Loopback, Assert.Single(listeners, listener => listener.Port == port).Address);
        }
        finally
        {
            server.Kill(entireProcessTree: true);
        }
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static string Debug(string[] options, params string[] commands)
    {
        string[] script = [.. commands.SelectMany(command => new[] { "-ex", command })];
        CommandResult result =
            Keos.Run(["debug", "--no-disk", "--timeout", "300", .. options, "--", "-batch", .. script]);
        Assert.True(
            result.Status == 0 && !result.Output.Contains("Python Exception", StringComparison.Ordinal), result.Output);
        return result.Output;
    }
}
