namespace KeOS.Cosmos.Tool.Machines;

/// <summary>Boots a machine, types commands at its prompt, and switches it off.</summary>
internal static class ScriptedRun
{
    private static readonly TimeSpan s_longSilence = TimeSpan.FromMinutes(1);

    /// <summary>Runs all the commands, and returns the status of the first that failed.</summary>
    public static int Run(MachineShape shape, string[] commands, bool showsBootLog)
    {
        using var machine = new VirtualMachine(shape with { BootOptions = $"{shape.BootOptions} noinput" });
        try
        {
            string bootLog = WaitForPrompt(machine, shape);
            if (showsBootLog)
                Console.Error.Write(bootLog);

            // A command may take as long as it likes, and so may writing back what it left in the cache.
            machine.Serial.Patience = Timeout.InfiniteTimeSpan;
            int status = 0;
            foreach (string command in commands.TakeWhile(command => command.Trim() is not ("poweroff" or "reboot")))
            {
                int next = RunOne(machine, command);
                status = status != 0 ? status : next;
            }

            using (Progress.WhenSlow("Waiting for the machine to switch off"))
                machine.PowerOff();

            // The host keeps only the low byte of a status, and a failure must not come out as zero.
            return status != 0 && (byte)status == 0 ? byte.MaxValue : status;
        }
        catch (UserException failure) when (machine.RanOutOfTime)
        {
            Progress.Say($"keos: {failure.Message}");
            return TerminalRun.OutOfTime;
        }
    }

    private static string WaitForPrompt(VirtualMachine machine, MachineShape shape)
    {
        using Progress waiting = Progress.WhenSlow($"Waiting for the {VirtualMachine.Prompt}prompt");
        try
        {
            return machine.Serial.Expect(VirtualMachine.Prompt);
        }
        catch (UserException) when (machine.Serial.Transcript.Length == 0)
        {
            Kvm.Doubt(shape);
            throw;
        }
    }

    private static int RunOne(VirtualMachine machine, string command)
    {
        using Progress waiting = Progress.WhenSlow($"Still running '{command}'", s_longSilence);
        return machine.Run(command, output =>
        {
            waiting.Postpone();
            Console.Write(output);
        }).Status;
    }
}
