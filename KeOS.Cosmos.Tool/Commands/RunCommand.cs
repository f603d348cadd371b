using System.CommandLine;
using KeOS.Cosmos.Tool.Machines;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class RunCommand : Command
{
    private readonly Option<string[]> _exec = List(
        "--exec", "COMMAND", "Run a shell command, power off and exit with its status; may be repeated");

    private readonly Option<bool> _verbose = Flag("--verbose", "With --exec, show the boot log too", "-v");

    public RunCommand()
        : base("run", "Builds what changed, and boots it in QEMU")
    {
        Add(_exec);
        Add(_verbose);
        _exec.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => token.Value.Any(char.IsControl)))
                result.AddError("--exec takes one line without control characters; repeat it for more lines");
        });

        var machine = new MachineOptions(this);
        var kernel = new KernelOptions(this);
        SetAction(parsed =>
        {
            MachineShape shape = machine.Prepare(parsed, kernel.Build(parsed, machine.Needs(parsed)).Iso);
            shape = machine.Accelerate(parsed, shape);
            return parsed.GetValue(_exec) is [_, ..] commands
                ? ScriptedRun.Run(shape, commands, parsed.GetValue(_verbose))
                : TerminalRun.Run(shape);
        });
    }
}
