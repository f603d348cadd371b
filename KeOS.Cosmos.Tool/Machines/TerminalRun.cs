using System.Diagnostics;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>Runs a machine whose serial port has this process's terminal.</summary>
internal static class TerminalRun
{
    /// <summary>As timeout(1) has it.</summary>
    public const int OutOfTime = 124;

    private static readonly TimeSpan s_longSilence = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan s_timeToEnd = TimeSpan.FromSeconds(10);

    /// <summary>Returns QEMU's status, or <see cref="OutOfTime"/>.</summary>
    public static int Run(MachineShape shape)
    {
        // Ctrl-C and Ctrl-A belong to the guest, so QEMU gets Ctrl-] as its escape. Piped input has no escape.
        bool isTyped = !Console.IsInputRedirected;
        string log = Path.GetTempFileName();
        string device = $"stdio,id=com1,logfile={Qemu.Escape(log)}";
        string[] serial = isTyped
            ? ["-chardev", $"{device},signal=off,mux=on", "-serial", "chardev:com1", "-echr", "0x1d"]
            : ["-chardev", device, "-serial", "chardev:com1"];
        if (isTyped)
            Progress.Say("Booting. 'poweroff' ends the machine; Ctrl-] and then x cuts its power.");

        try
        {
            string[] arguments = [.. Qemu.Arguments(shape with { CanReboot = true }), .. serial, .. Size(shape)];
            using Process qemu = new HostCommand(Qemu.Program, arguments).Start(redirect: false);
            using var silence = new Timer(_ => CheckForLife(shape, log), null, s_longSilence, Timeout.InfiniteTimeSpan);
            return Wait(qemu, shape);
        }
        finally
        {
            File.Delete(log);
        }
    }

    private static int Wait(Process qemu, MachineShape shape)
    {
        if (qemu.WaitForExit(shape.TimeLimit))
        {
            if (qemu.ExitCode != 0)
                Kvm.Doubt(shape);
            return qemu.ExitCode;
        }

        // Asked to end, QEMU puts the terminal back as it was.
        HostCommand.AskToEnd(qemu);
        if (!qemu.WaitForExit(s_timeToEnd))
            qemu.Kill();
        Progress.Say($"keos: The time limit of {shape.TimeLimit.TotalSeconds:F0} s is up.");
        return OutOfTime;
    }

    /// <summary>QEMU copies the guest's output to the log, which is of no more use after this look at it.</summary>
    private static void CheckForLife(MachineShape shape, string log)
    {
        bool isSilent = new FileInfo(log) is { Exists: true, Length: 0 };
        File.Delete(log);
        if (!isSilent || shape.QemuArguments.Contains("-S"))
            return;

        Kvm.Doubt(shape);
        string advice = shape.UseKvm ? "Try --no-kvm" : "With --window you can see its screen";
        Progress.Say($"keos: The machine has printed nothing for {s_longSilence.TotalSeconds:F0} s. {advice}.\r");
    }

    /// <summary>A serial line does not tell the kernel how large the terminal is.</summary>
    private static string[] Size(MachineShape shape) =>
        shape.HasWindow || Console.IsOutputRedirected || Console.WindowWidth <= 0
            ? []
            : ["-fw_cfg", $"name=opt/keos/terminal,string={Console.WindowWidth}x{Console.WindowHeight}"];
}
