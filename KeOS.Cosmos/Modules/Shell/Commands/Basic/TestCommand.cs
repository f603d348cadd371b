using System.IO.Enumeration;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.Testing;

namespace KeOS.Cosmos.Shell;

internal static class TestCommand
{
    // Tests count frames and inject failures, so two runs would fail each other.
    private static AtomicBool s_isRunning;

    [ShellCommand(
        "test",
        "[--list] [--long] [--skip FILTER]... [FILTER...]",
        "Runs the in-kernel tests whose names contain a filter, or all of them")]
    public static int Run(CommandContext context)
    {
        if (context.Operands.Any(word => word is "" or "=" or "==" or "!=" or "!"))
            return context.Refuse($"this command runs the kernel's tests{ProgramHint.For(context, "test")}");

        TestCase[] tests = Select(TestCatalog.All(), context.Operands, context.Values("--skip"), context.Has("--long"));
        if (tests.Length == 0)
        {
            // To sh, "test WORD" is true.
            context.Job.HasRefused = true;
            return context.Fail(TestCatalog.All().Any()
                ? $"no test matches '{string.Join(' ', context.Operands)}'; 'test --list --long' names them all"
                : "this kernel has no tests");
        }

        if (context.Has("--list"))
        {
            context.Write(string.Concat(tests.Select(test => test.Name + "\n")));
            return 0;
        }

        if (s_isRunning.Swap(true))
            return context.Fail("tests are already running");
        try
        {
            var runner = new TestRunner(context.Write, () => context.IsCancelled) { SharesMachine = IsShared(context) };
            return runner.Run(tests) ? 0 : 1;
        }
        finally
        {
            s_isRunning.Store(false);
        }
    }

    public static TestCase[] Select(
        IEnumerable<TestCase> tests, IReadOnlyList<string> filters, IReadOnlyList<string> skips, bool isLong) =>
    [
        .. tests.Where(test => (isLong || !test.Settings.IsLong)
            && (filters.Count == 0 || filters.Any(filter => Matches(test, filter)))
            && !skips.Any(skip => Matches(test, skip))),
    ];

    private static bool IsShared(CommandContext context) =>
        context.Output?.Vnode.Type == NodeType.Fifo
        || !context.Job.IsForeground
        || context.Shell.Background.All.Any(job => job.Status is null)
        || PidNamespace.Root.ProcessIds() is not [];

    private static bool Matches(TestCase test, string filter) =>
        FileSystemName.MatchesSimpleExpression($"*{filter}*", test.Name, ignoreCase: true);
}
