namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The task that is running this code. Nothing but the task itself changes what it holds, so all of it can be used
/// without a count; as a ref struct, this cannot reach another thread, for which that would not be true.
/// </summary>
internal readonly ref struct CurrentTask
{
    private CurrentTask(UserThread? thread) => Thread = thread;

    /// <summary>Null on a kernel thread.</summary>
    public UserThread? Thread { get; }

    public PidNamespace ActivePidNamespace => Thread?.Pid.Namespace ?? PidNamespace.Root;

    public static CurrentTask Get() => new(UserThread.Current);

    /// <summary>Runs the work once the present system call is over, before the thread returns to user mode or ends.</summary>
    public Result AddWork(Action work)
    {
        if (Thread is null)
            return KernelError.TaskWorkUnavailable;
        Thread.AddWork(work);
        return Result.Ok;
    }
}
