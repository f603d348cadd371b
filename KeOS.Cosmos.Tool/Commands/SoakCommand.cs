using System.CommandLine;
using KeOS.Cosmos.Tool.Benchmarks;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class SoakCommand : Command
{
    private const int UsualMinutes = 60;
    private const int MostMinutes = 7 * 24 * 60;

    private readonly Option<int?> _minutes = Number("--minutes", $"How long to run [{UsualMinutes}]", 1, MostMinutes);
    private readonly KernelOptions _kernel;

    public SoakCommand()
        : base("soak", "Runs a mixed load with little memory, then looks for leaks and checks the disk")
    {
        Add(_minutes);
        _kernel = new KernelOptions(this);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        Workspace.RequireCheckout();
        Soak.Run(_kernel.Build(parsed, Purpose.Run | Purpose.Bench).Iso, parsed.GetValue(_minutes) ?? UsualMinutes);
    }
}
