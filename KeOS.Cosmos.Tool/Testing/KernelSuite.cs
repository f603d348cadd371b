using System.Globalization;
using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Testing;

/// <summary>One pass of the in-kernel tests: boots a machine and types <c>test</c>.</summary>
internal sealed partial class KernelSuite(Configuration configuration, MachineShape shape) : ITestSuite
{
    private const string DetailIndent = "    ";

    public string Name => $"kernel {configuration} x{shape.Cpus} {shape.BootOptions}".TrimEnd();

    /// <summary>Reads the runner's output. Returns the function to give each line to.</summary>
    public static Action<string> Reader(Action<TestOutcome> report)
    {
        // A failure is complete when a line comes that is not one of its details.
        TestOutcome? failing = null;
        return line =>
        {
            if (failing is not null && line.StartsWith(DetailIndent, StringComparison.Ordinal))
            {
                failing = failing with { Failure = failing.Failure + line[DetailIndent.Length..] };
                return;
            }

            if (failing is not null)
                report(failing);
            failing = null;
            if (ResultLine().Match(line) is not { Success: true } match)
                return;

            var time = TimeSpan.FromMilliseconds(long.Parse(match.Groups["time"].Value, CultureInfo.InvariantCulture));
            if (match.Groups["verdict"].Value == "PASS")
                report(new TestOutcome(match.Groups["name"].Value, time, null));
            else
                failing = new TestOutcome(match.Groups["name"].Value, time, "");
        };
    }

    public void Run(TestSelection selection, Action<TestOutcome> report)
    {
        TimeSpan limit = TimeSpan.FromHours(selection.IncludesLong ? 8 : 1);
        using var machine =
            VirtualMachine.Boot(shape with { Iso = Builder.Stock(configuration).Iso, TimeLimit = limit });
        machine.Serial.Patience = selection.IncludesLong ? limit : TimeSpan.FromMinutes(10);

        int passed = 0;
        int failed = 0;
        IEnumerable<string> filters = selection.Filters.Select(filter => $" '{filter.Replace("'", "'\\''")}'");
        CommandResult result = machine.Run(
            $"test{(selection.IncludesLong ? " --long" : "")}{string.Concat(filters)}",
            Reader(outcome =>
            {
                (outcome.Failure is null ? ref passed : ref failed)++;
                report(outcome);
            }));

        bool noneMatched = selection.Filters.Count > 0
            && result.Output.Contains("no test matches", StringComparison.Ordinal);
        bool agrees = Regex.IsMatch(result.Output, $@"\b{passed} passed, {failed} failed\n")
            && (result.Status == 0) == (failed == 0);
        if (!noneMatched && !agrees)
            throw machine.Serial.Failure($"The totals disagree with {passed} passes and {failed} failures.");
        machine.PowerOff();
    }

    [GeneratedRegex(@"(?<verdict>PASS|FAIL) (?<name>.+) \((?<time>\d+) ms\)$")]
    private static partial Regex ResultLine();
}
