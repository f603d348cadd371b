using System.Collections.Concurrent;
using System.CommandLine;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Machines;
using KeOS.Cosmos.Tool.Testing;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class TestCommand : Command
{
    public const Purpose Needs = Purpose.Image | Purpose.Programs | Purpose.Run | Purpose.Test;

    private const string ForcedCollections = "gcstress=2000";

    private readonly Argument<string[]> _filters = Words("FILTER", "Run the tests whose names contain one of these");
    private readonly Option<bool> _host = Flag("--host", "Run the host tests");
    private readonly Option<bool> _kernel = Flag("--kernel", "Run the in-kernel tests");
    private readonly Option<bool> _boot = Flag("--boot", "Run the boot tests");
    private readonly Option<bool> _long = Flag("--long", "Include the long tests");
    private readonly Option<bool> _verbose = Flag("--verbose", "Name each test that passes, as a filter does", "-v");

    private readonly Option<Configuration?> _configuration =
        Choice<Configuration>("--configuration", "Test this build alone, with one in-kernel pass", "-c");

    private readonly Option<int?> _cpus =
        Number("--cpus", "One in-kernel pass, on so many CPUs", 1, MachineOptions.MostCpus);
    private readonly Option<string[]> _options = List("--option", "WORD", "One in-kernel pass, with this boot option");

    public TestCommand()
        : base("test", "Runs the host, in-kernel and boot tests")
    {
        Add(_filters);
        Array.ForEach<Option>([_host, _kernel, _boot, _configuration, _cpus, _options, _long, _verbose], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        Workspace.RequireCheckout();
        HostSetup.Ensure(Needs);
        var selection = new TestSelection(parsed.GetValue(_filters) ?? [], parsed.GetValue(_long));
        var report = new TestReport(parsed.GetValue(_verbose) || selection.Filters.Count > 0);
        Configuration? configuration = parsed.GetValue(_configuration);
        bool all = !parsed.GetValue(_host) && !parsed.GetValue(_kernel) && !parsed.GetValue(_boot);

        List<ITestSuite> suites = [];
        if (all || parsed.GetValue(_host))
            suites.Add(XunitSuite.Host(configuration ?? Configuration.Checked));
        if (all || parsed.GetValue(_kernel))
            suites.AddRange(KernelPasses(parsed));

        // Each of these keeps about one core busy. The boot tests then fill all the cores by themselves.
        var cores = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.ForEach(
            Partitioner.Create(suites, loadBalance: true),
            cores,
            suite => report.Run(suite, selection));
        if (all || parsed.GetValue(_boot))
            report.Run(XunitSuite.Boot(configuration ?? Configuration.Release), selection);
        return report.Conclude(selection);
    }

    private KernelSuite[] KernelPasses(ParseResult parsed)
    {
        Configuration? configuration = parsed.GetValue(_configuration);
        int? cpus = parsed.GetValue(_cpus);
        string options = string.Join(' ', parsed.GetValue(_options) ?? []);
        if (configuration is not null || cpus is not null || options.Length > 0)
        {
            var shape = new MachineShape { Cpus = cpus ?? 2, BootOptions = options };
            return [new(configuration ?? Configuration.Checked, shape)];
        }

        return
        [
            new(Configuration.Checked, new MachineShape { Cpus = 2, BootOptions = ForcedCollections }),
            new(Configuration.Checked, new MachineShape { Cpus = 4 }),
            new(Configuration.Release, new MachineShape { Cpus = 4 }),
            new(Configuration.Release, new MachineShape { Cpus = 1 }),
        ];
    }
}
