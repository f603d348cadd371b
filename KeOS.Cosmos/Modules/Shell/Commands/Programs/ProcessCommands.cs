using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

internal static class ProcessCommands
{
    [ShellCommand(
        "kill",
        "[-SIGNAL | -s SIGNAL | -l] PID...",
        "Sends a signal, TERM unless named, to processes, or to jobs written as %1; -l lists the signals",
        IsRaw = true)]
    public static int Kill(CommandContext context)
    {
        string[] words = [.. context.Operands];
        if (words is ["-l"])
        {
            for (Signal each = Signal.Hangup; each < Signal.FirstRealTime; each++)
                context.WriteLine($"{(int)each,2} {each.Name()}");
            return 0;
        }

        (string name, string[] targets) = words switch
        {
            ["-s", string named, .. var rest] => (named, rest),
            [['-', .. string named], .. var rest] when named != "-" => (named, rest),
            _ => ("TERM", words),
        };
        if (!SignalNames.TryParse(name, out Signal signal))
            return context.Fail($"{name}: no such signal; -l lists them");
        if (targets is ["--", .. var after])
            targets = after;
        return targets is []
            ? context.Fail("missing PID")
            : context.ForEach(targets, target => Send(context, target, signal));
    }

    [ShellCommand("jobs", "", "Lists the jobs that run in the background")]
    public static int ListJobs(CommandContext context)
    {
        foreach (BackgroundJob job in context.Shell.Background.All.Where(job => job.Status is null))
            context.WriteLine($"[{job.Number}] running: {job.Text}");
        return 0;
    }

    [ShellCommand("wait", "[JOB]", "Waits for all background jobs, or for one, as %1 or by $!, and gives its status")]
    public static int Wait(CommandContext context)
    {
        BackgroundJobs jobs = context.Shell.Background;
        if (!context.Job.IsForeground)
            return context.Fail("only works in the foreground");
        if (context.Operands is [string name])
            return jobs.Find(name) is { } named ? named.Wait() : context.Fail($"{name}: no such job");
        foreach (BackgroundJob job in jobs.All)
            job.Wait();
        return 0;
    }

    private static int Send(CommandContext context, string target, Signal signal)
    {
        if (target.StartsWith('%'))
        {
            if (context.Shell.Background.Find(target) is not { Status: null } background)
                return context.Fail($"{target}: no such job");
            background.Job.Send(signal);
            return 0;
        }

        if (!int.TryParse(target, out int id))
            return context.Fail($"{target}: not a process id");
        return context.Report(target, PidNamespace.Root.SendSignal(id, signal));
    }
}
