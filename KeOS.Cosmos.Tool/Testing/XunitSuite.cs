using System.Text;
using System.Text.Json.Nodes;
using KeOS.Cosmos.Tool.Building;

namespace KeOS.Cosmos.Tool.Testing;

/// <summary>An xUnit project, run as the program that it is. It reports in JSON, one message to a line.</summary>
internal sealed class XunitSuite(string folder, Configuration ownBuild, Configuration kernelBuild) : ITestSuite
{
    /// <summary>Tells the boot tests which build of the kernel to boot.</summary>
    public const string KernelVariable = "KEOS_TEST_CONFIGURATION";

    private readonly Dictionary<string, string> _running = [];
    private readonly StringBuilder _otherOutput = new();
    private bool _hasFinished;
    private bool _hasFailures;

    public string Name => folder.ToLowerInvariant();

    public static XunitSuite Host(Configuration configuration) => new("Host", configuration, configuration);

    public static XunitSuite Boot(Configuration kernel) => new("Boot", Configuration.Release, kernel);

    public void Run(TestSelection selection, Action<TestOutcome> report)
    {
        List<string> arguments = [Builder.Program($"KeOS.Cosmos.Tests/{folder}", ownBuild), "-automated", "-failSkips"];
        arguments.AddRange(selection.Filters.SelectMany(filter => new[] { "-method", $"*{filter.Trim('*')}*" }));
        if (selection.IncludesLong)
            arguments.AddRange("-explicit", "on");

        var runner = new HostCommand("dotnet", arguments)
        {
            Directory = Workspace.Root,
            Environment = { [KernelVariable] = $"{kernelBuild}" },
            TimeLimit = TimeSpan.FromHours(selection.IncludesLong ? 8 : 1),
            OnLine = line => Read(line, report),
        };
        int status = runner.TryRun().Status;
        if (!_hasFinished || (status != 0 && !_hasFailures))
            throw new UserException(
                $"It ended with status {status} in [{string.Join(", ", _running.Values)}].\n{_otherOutput}");
    }

    private static string Describe(JsonNode failure)
    {
        IEnumerable<string> Texts(string name) => failure[name]?.AsArray().Select(text => $"{text}") ?? [];
        IEnumerable<string> frames = Texts("StackTraces").SelectMany(trace => trace.Split('\n'))
            .Where(frame => frame.Contains(Workspace.Root, StringComparison.Ordinal));
        return string.Join('\n', [.. Texts("Messages"), .. frames]);
    }

    private void Read(string line, Action<TestOutcome> report)
    {
        int start = line.IndexOf("{\"$type\":", StringComparison.Ordinal);
        if (start < 0)
        {
            _otherOutput.AppendLine(line);
            return;
        }

        JsonNode message = JsonNode.Parse(line[start..])!;
        string id = $"{message["TestUniqueID"]}";
        string kind = $"{message["$type"]}";
        if (kind == "test-starting")
        {
            _running[id] =
                $"{message["TestDisplayName"]}".Replace($"KeOS.Cosmos.Tests.{folder}.", "", StringComparison.Ordinal);
        }
        else if (kind is "test-passed" or "test-failed" or "error"
            || kind.EndsWith("cleanup-failure", StringComparison.Ordinal))
        {
            var time = TimeSpan.FromSeconds(message["ExecutionTime"]?.GetValue<double>() ?? 0);
            _hasFailures |= kind != "test-passed";
            string? failure = kind == "test-passed" ? null : Describe(message);
            report(new(_running.GetValueOrDefault(id, kind), time, failure) { Output = $"{message["Output"]}" });
        }
        else if (kind == "test-finished")
        {
            _running.Remove(id);
        }

        _hasFinished |= kind == "test-assembly-finished";
    }
}
