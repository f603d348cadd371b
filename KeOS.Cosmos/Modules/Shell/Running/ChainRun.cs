using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// Runs the pipelines of a chain, each if the status before it allows. It borrows the scope and the files.
/// </summary>
internal sealed class ChainRun(ShellJob job, Chain chain, Scope scope, FileStruct descriptors)
{
    private Stage[] _stages = [];

    /// <summary>Whether a signal ended a pipeline, and with it the chain.</summary>
    public bool WasCancelled { get; private set; }

    /// <summary>Starts the first pipeline, and gives its last stage.</summary>
    public Stage Start()
    {
        Start(chain.Pipelines[0]);
        return _stages[^1];
    }

    /// <summary>Waits for the first pipeline, runs the rest, and gives the status.</summary>
    public int Finish()
    {
        Wait();
        foreach (Pipeline pipeline in chain.Pipelines.Skip(1))
        {
            if (WasCancelled || !pipeline.RunsAfter(scope.Variables.Status) || !job.Allows(pipeline))
                continue;
            Start(pipeline);
            Wait();
        }

        return scope.Variables.Status;
    }

    private void Start(Pipeline pipeline)
    {
        bool isAlone = pipeline.Commands.Count == 1;
        _stages = [.. pipeline.Commands.Select(command =>
            new Stage(job, command, isAlone ? scope : scope.Copy(), ownsScope: !isAlone, descriptors.Copy()))];
        for (int index = 1; index < _stages.Length; index++)
        {
            Pipe.Create(out ARef<File> reader, out ARef<File> writer);
            using (writer)
                _stages[index - 1].Descriptors.Replace(1, writer.Value).Expect();
            using (reader)
                _stages[index].Descriptors.Replace(0, reader.Value).Expect();
        }

        foreach (Stage stage in _stages)
            stage.Start();
    }

    private void Wait()
    {
        int[] statuses = Array.ConvertAll(_stages, stage => stage.Wait());
        scope.Variables.Status = statuses[^1];
        job.ForgetProcesses();
        if (job.IsForeground)
            job.Shell.TakeTerminalBack();

        // A program that took the signal and carried on, as an editor does, has not been cancelled.
        Signal signal = job.TakeCancellation();
        WasCancelled = signal != Signal.None && statuses.Contains(ShellStatus.EndedBy(signal));
    }
}
