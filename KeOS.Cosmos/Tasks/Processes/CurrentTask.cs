using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The task that is running this code. Nothing but the task itself changes what it holds, so all of it can be used
/// without a count; as a ref struct, this cannot reach another thread, for which that would not be true.
/// </summary>
public readonly ref struct CurrentTask
{
    internal CurrentTask(UserThread? thread) => Thread = thread;

    /// <summary>Whether it is one of the kernel's own threads, and not a program's.</summary>
    public bool IsKernelThread => Thread is null;

    /// <summary>Null on a kernel thread, even while it borrows an address space.</summary>
    public MmStruct? Mm => Thread?.Mm;

    /// <summary>Its descriptors. Null on a kernel thread.</summary>
    public FileStruct? Files => Thread?.Files;

    /// <summary>One more than the highest descriptor that it may get.</summary>
    public int FdLimit => (int?)Thread?.Process.Limits[Resource.OpenFiles].Soft ?? FileStruct.DefaultLimit;

    /// <summary>Its root and working directory. Null on a kernel thread.</summary>
    public PathContext? Paths => Thread?.Paths;

    /// <summary>The namespace in which it has its ids. A kernel thread sees the root.</summary>
    public PidNamespace ActivePidNamespace => Thread?.Pid.Namespace ?? PidNamespace.Root;

    /// <summary>What <c>gettid</c> gives. Zero on a kernel thread.</summary>
    public int ThreadId => Thread?.Pid.Own ?? 0;

    /// <summary>What <c>getpid</c> gives. Zero on a kernel thread.</summary>
    public int ProcessId => Thread?.Process.Pid.Own ?? 0;

    /// <summary>The thread's name, which is at first the start of its program's.</summary>
    public string Name => Thread?.Name ?? ThreadBase.Current.Name;

    /// <summary>Null on a kernel thread.</summary>
    internal UserThread? Thread { get; }

    private UserThread User => Thread ?? throw new KernelBugException("Only a program's thread can do this.");

    /// <summary>The task of the calling thread.</summary>
    public static CurrentTask Get() => new((UserThread?)ThreadBase.Current.Task);

    /// <summary>Lets a kernel thread use <see cref="UserMemory"/> on an address space, for a scope.</summary>
    public BorrowedMm BorrowMm(MmStruct mm) =>
        Thread is null
            ? new BorrowedMm(mm)
            : throw new KernelBugException("A user thread tried to borrow an address space.");

    /// <summary>
    /// Runs the work once the present system call is over, before the thread returns to user mode or ends. Fails with
    /// TaskWorkUnavailable on a kernel thread.
    /// </summary>
    public Result AddWork(Action work)
    {
        if (Thread is null)
            return KernelError.TaskWorkUnavailable;
        Thread.AddWork(work);
        return Result.Ok;
    }

    /// <summary>Ends this thread of a program, once its system call has returned.</summary>
    public void ExitThread(int code) => User.Exit(code);

    /// <summary>Ends all threads of the program, this one once its system call has returned.</summary>
    public void ExitProcess(int code) => User.Process.End(ExitStatus.Exited(code));

    /// <summary>
    /// Makes a copy of the program, in which the present system call returns zero, and gives its id. Fails with
    /// WouldBlock if there are too many tasks.
    /// </summary>
    public Result<int> Fork() => Cloning.Clone(User, new CloneRequest(CloneFlags.None, User));

    /// <summary>Starts another thread of the program at a function, and gives its id.</summary>
    /// <param name="name">The address of its name, a C string.</param>
    /// <param name="function">Its first instruction.</param>
    /// <param name="stackTop">Its stack pointer.</param>
    /// <param name="argument">The function's first argument.</param>
    public Result<int> StartThread(Va name, Va function, Va stackTop, ulong argument)
    {
        if (ThreadName.Read(name).Fails(out string? text, out KernelError error))
            return error;

        var request = new CloneRequest(CloneFlags.WholeThread, User) { Name = text };
        request.Context.Registers = new UserRegisters
        {
            Rip = function.Value,
            Rsp = stackTop.Value,
            Rdi = argument,
            Rflags = ProgramImage.EntryFlags,
        };
        return Cloning.Clone(User, request);
    }

    /// <summary>
    /// Waits for another thread of a KeOS program to end, and gives its status. Only the first to ask succeeds.
    /// </summary>
    public Result<int> JoinThread(int id) =>
        id != ThreadId && User.Process.Joins is { } joins ? joins.Join(id) : KernelError.InvalidArgument;
}
