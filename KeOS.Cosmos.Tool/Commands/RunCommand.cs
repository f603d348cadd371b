using System.CommandLine;
using System.Diagnostics;
using KeOS.Cosmos.Tool.Machines;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class RunCommand : Command
{
    /// <summary>As timeout(1) has it.</summary>
    private const int OutOfTime = 124;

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
            return parsed.GetValue(_exec) is [_, ..] commands
                ? Execute(shape, commands, parsed.GetValue(_verbose))
                : Interact(shape);
        });
    }

    /// <summary>Gives this terminal to the machine's serial port.</summary>
    public static int Interact(MachineShape shape)
    {
        // Ctrl-C and Ctrl-A belong to the guest, so QEMU gets Ctrl-] as its escape. Piped input has no escape.
        string[] serial = Console.IsInputRedirected
            ? ["-chardev", "stdio,id=com1", "-serial", "chardev:com1"]
            : ["-chardev", "stdio,id=com1,signal=off,mux=on", "-serial", "chardev:com1", "-echr", "0x1d"];
        if (!Console.IsInputRedirected)
            Progress.Say("Booting. 'poweroff' ends the machine; Ctrl-] and then x cuts its power.");

        var command = new HostCommand(Qemu.Program, [.. Qemu.Arguments(shape with { CanReboot = true }), .. serial]);
        using Process qemu = command.Start(redirect: false);
        if (qemu.WaitForExit(shape.TimeLimit))
            return qemu.ExitCode;

        // Asked to end, QEMU puts the terminal back as it was.
        HostCommand.AskToEnd(qemu);
        qemu.WaitForExit();
        Progress.Say($"keos: The time limit of {shape.TimeLimit.TotalSeconds:F0} s is up.");
        return OutOfTime;
    }

    /// <summary>Runs all the commands, and returns the status of the first that failed.</summary>
    private static int Execute(MachineShape shape, string[] commands, bool verbose)
    {
        using var machine = new VirtualMachine(shape with { BootOptions = $"{shape.BootOptions} noinput" });
        machine.Serial.Patience = Timeout.InfiniteTimeSpan;
        try
        {
            string bootLog = machine.Serial.Expect(VirtualMachine.Prompt);
            if (verbose)
                Console.Error.Write(bootLog);

            int status = 0;
            foreach (string command in commands.TakeWhile(command => command.Trim() is not ("poweroff" or "reboot")))
            {
                int next = machine.Run(command, Console.Write).Status;
                status = status != 0 ? status : next;
            }

            machine.PowerOff();

            // The host keeps only the low byte of a status, and a failure must not come out as zero.
            return status != 0 && (byte)status == 0 ? byte.MaxValue : status;
        }
        catch (UserException failure) when (machine.RanOutOfTime)
        {
            Progress.Say($"keos: {failure.Message}");
            return OutOfTime;
        }
    }
}
