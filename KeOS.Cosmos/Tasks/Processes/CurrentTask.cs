using KeOS.Cosmos.Memory;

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

    /// <summary>Null on a kernel thread, even while it borrows an address space.</summary>
    public MmStruct? Mm => Thread?.Mm;

    public PidNamespace ActivePidNamespace => Thread?.Pid.Namespace ?? PidNamespace.Root;

    public static CurrentTask Get() => new(UserThread.Current);

    /// <summary>Lets a kernel thread use <see cref="UserMemory"/> on an address space, for a scope.</summary>
    public BorrowedMm BorrowMm(MmStruct mm) =>
        Thread is null
            ? new BorrowedMm(mm)
            : throw new KernelBugException("A user thread tried to borrow an address space.");

    /// <summary>
    /// Runs the work once the present system call is over, before the thread returns to user mode or ends.
    /// </summary>
    public Result AddWork(Action work)
    {
        if (Thread is null)
            return KernelError.TaskWorkUnavailable;
        Thread.AddWork(work);
        return Result.Ok;
    }
}
