namespace KeOS.Cosmos.Tool.Testing;

/// <summary>Prints and counts the results of suites, which may run at the same time.</summary>
internal sealed class TestReport(bool namesPasses)
{
    private const string Indent = "    ";

    private readonly Lock _lock = new();
    private readonly List<string> _failed = [];
    private int _passed;

    public void Run(ITestSuite suite, TestSelection selection)
    {
        int passed = 0;
        int failed = 0;
        using var progress = new Progress($"Testing: {suite.Name}", () => $"{passed + failed} done");
        void Take(TestOutcome outcome)
        {
            Interlocked.Increment(ref outcome.Failure is null ? ref passed : ref failed);
            Record(suite, outcome);
        }

        try
        {
            suite.Run(selection, Take);
        }
        catch (UserException failure)
        {
            Take(new TestOutcome("the suite did not finish", TimeSpan.FromSeconds(progress.Seconds), failure.Message));
        }

        Console.WriteLine($"[{suite.Name}] {passed} of {passed + failed} in {progress.Seconds:F0} s");
    }

    /// <summary>Prints the totals, and returns the tool's exit status.</summary>
    public int Conclude(TestSelection selection)
    {
        if (_passed + _failed.Count == 0)
            Progress.Say($"keos: No test matches '{string.Join(' ', selection.Filters)}'.");
        _failed.ForEach(name => Console.WriteLine($"Failed: {name}"));
        Console.WriteLine($"{_passed} passed, {_failed.Count} failed");
        return _passed > 0 && _failed.Count == 0 ? 0 : 1;
    }

    private static string Indented(string text) => $"\n{text}".TrimEnd().ReplaceLineEndings("\n" + Indent);

    private void Record(ITestSuite suite, TestOutcome outcome)
    {
        string name = $"[{suite.Name}] {outcome.Name}";
        string line = $"{name} ({outcome.Time.TotalMilliseconds:F0} ms)";
        lock (_lock)
        {
            if (outcome.Failure is { } failure)
            {
                _failed.Add(name);
                Console.WriteLine($"FAIL {line}{Indented(failure)}{Indented(outcome.Output)}");
                return;
            }

            _passed++;
            if (namesPasses)
                Console.WriteLine($"PASS {line}{Indented(outcome.Output)}");
        }
    }
}
