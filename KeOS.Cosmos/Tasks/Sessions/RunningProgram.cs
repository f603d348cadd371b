namespace KeOS.Cosmos.Tasks;

/// <summary>A process that a <see cref="Job"/> has started.</summary>
public sealed class RunningProgram
{
    private readonly Process _process;

    internal RunningProgram(Process process) => (_process, Id) = (process, process.Id);

    /// <summary>Its number in the root namespace.</summary>
    public int Id { get; }

    /// <summary>Once it has ended: the signal that killed it, or none.</summary>
    public Signal KilledBy => _process.Status.Signal;

    /// <summary>Waits for its end, and gives the shell's <c>$?</c>. Fails with TimedOut at the deadline.</summary>
    public Result<int> Wait(Deadline deadline) => _process.WaitForExit(deadline);
}
