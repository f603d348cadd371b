using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>The shell's background jobs. Only the shell's own thread starts and reports them.</summary>
internal sealed class BackgroundJobs(Interpreter shell)
{
    // Ended jobs are remembered for a while, so that wait can still give their status.
    private const int MostEnded = 64;

    /// <summary>Oldest first. Replaced whole, so any thread may read it.</summary>
    public BackgroundJob[] All { get; private set; } = [];

    /// <summary>Finds a job by "%number" or by its process id.</summary>
    public BackgroundJob? Find(string name) =>
        Array.FindLast(All, job => name == $"%{job.Number}" || (job.ProcessId is { } id && name == $"{id}"));

    /// <summary>
    /// Starts a chain with a copy of the scope and with no input. Returns once its first program runs.
    /// </summary>
    public BackgroundJob Start(Chain chain, Scope shared, FileStruct sharedDescriptors)
    {
        Scope scope = shared.Copy();
        ARef<FileStruct> descriptors = sharedDescriptors.Copy();
        descriptors.Value.Close(0);
        if (new FileTree(scope.Paths).Open("/dev/null", OpenFlags.ReadOnly).TryGet(out ARef<File> nothing))
            descriptors.Value.Install(nothing);

        var job = new ShellJob(shell, isForeground: false);
        var run = new ChainRun(job, chain, scope, descriptors.Value);
        Stage last = run.Start();
        last.WaitUntilUnderWay();
        int number = All.Where(other => !other.WasReported).Select(other => other.Number).DefaultIfEmpty().Max() + 1;
        var started = new BackgroundJob(number, chain.Text, job) { ProcessId = last.ProcessId };
        All = [.. All.Except(All.Where(other => other.WasReported).SkipLast(MostEnded)), started];

        void Finish()
        {
            int status = run.Finish();
            descriptors.Dispose();
            scope.Dispose();
            started.End(status);
        }

        if (KernelThread.Start("shell job", Finish).Fails(out _, out KernelError error))
        {
            shell.Complain($"cannot run a job in the background: {error.Describe()}");
            job.Send(Signal.Kill);
            Finish();
        }

        return started;
    }

    /// <summary>A line for each job that has ended since the last call.</summary>
    public string TakeNews()
    {
        BackgroundJob[] ended = Array.FindAll(All, job => job is { Status: not null, WasReported: false });
        Array.ForEach(ended, job => job.WasReported = true);
        return string.Concat(
            ended.Select(job => $"[{job.Number}] {(job.Status == 0 ? "done" : $"status {job.Status}")}: {job.Text}\n"));
    }
}
