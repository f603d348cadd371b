using System.CommandLine;
using KeOS.Cosmos.Tool.Benchmarks;
using KeOS.Cosmos.Tool.Machines;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class BenchCommand : Command
{
    private const int UsualRounds = 5;
    private const int MostRounds = 25;

    private static readonly string[] s_usual = [.. Comparison.Groups.SelectMany(group => group), Comparison.Scaling];
    private static readonly string[] s_all = [.. s_usual, .. Benchmark.All.Select(benchmark => benchmark.Name)];

    private readonly Argument<string[]> _names =
        Words("NAME", $"What to measure, by a name or a part of one: {string.Join(' ', s_all)}");

    private readonly Option<int?> _rounds = Number("--rounds", $"Timed runs of each [{UsualRounds}]", 1, MostRounds);
    private readonly Option<int?> _percent = Number("--percent", "Do this share of each workload [100]", 1, 100);
    private readonly Option<Contender?> _only = Choice<Contender>("--only", "Time one kernel alone");
    private readonly Option<bool> _icount = Flag("--icount", "Count millions of instructions (MI), on one CPU");
    private readonly Option<string[]> _options = List("--option", "WORD", "A boot option for our kernel");
    private readonly Option<string[]> _after = List("--exec", "COMMAND", "Run this in our shell afterwards [gc]");
    private readonly Option<string?> _prefix = Text("--under", "COMMAND", "Run our workloads under this, e.g. profile");
    private readonly KernelOptions _kernel;

    public BenchCommand()
        : base("bench", "Times the same programs on this kernel and on Debian's Linux, under emulation")
    {
        Add(_names);
        Array.ForEach<Option>([_rounds, _percent, _only, _icount, _options, _after, _prefix], Add);
        _kernel = new KernelOptions(this);
        SetAction(Run);
    }

    private static string[] Named(string word) =>
        s_all.Contains(word) ? [word]
        : s_all.Where(name => name.Contains(word, StringComparison.Ordinal)).ToArray() is [_, ..] found ? found
        : throw new UserException($"There is no benchmark '{word}'; 'keos bench --help' names them.");

    private void Run(ParseResult parsed)
    {
        Workspace.RequireCheckout();
        string[] words = parsed.GetValue(_names) ?? [];
        string[] names = words.Length == 0 ? s_usual : [.. words.SelectMany(Named)];
        var shape = new MachineShape
        {
            Iso = _kernel.Build(parsed, Purpose.Run | Purpose.Bench).Iso,
            BootOptions = string.Join(' ', parsed.GetValue(_options) ?? []),
            TimeLimit = TimeSpan.FromHours(2),
        };
        if (parsed.GetValue(_icount))
            shape = shape with { CountsInstructions = true, Cpus = 1 };
        var settings = new BenchSettings(
            shape,
            parsed.GetValue(_rounds) ?? UsualRounds,
            parsed.GetValue(_percent) ?? 100,
            parsed.GetValue(_only) is { } only ? [only] : Enum.GetValues<Contender>(),
            parsed.GetValue(_after) is [_, ..] after ? after : words.Length == 0 ? ["gc"] : [],
            parsed.GetValue(_prefix) ?? "");

        if (names.Intersect(s_usual).Any())
            Comparison.Run(settings, names);
        foreach (Benchmark benchmark in Benchmark.All.Where(benchmark => names.Contains(benchmark.Name)))
            benchmark.Run(settings);
    }
}
