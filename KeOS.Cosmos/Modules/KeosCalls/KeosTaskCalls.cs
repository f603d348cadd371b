using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.KeosCalls;

/// <summary>The KeOS calls for processes and threads.</summary>
internal static class KeosTaskCalls
{
    [SystemCall(Abi.Keos, "exit", Arg.Int, Number = 0, KeepsNothing = true)]
    public static SyscallResult Exit(Syscall call)
    {
        call.Task.ExitThread(call.Int(0));
        return SyscallResult.Ok;
    }

    [SystemCall(Abi.Keos, "exit_group", Arg.Int, Number = 13, KeepsNothing = true)]
    public static SyscallResult ExitGroup(Syscall call)
    {
        call.Task.ExitProcess(call.Int(0));
        return SyscallResult.Ok;
    }

    [SystemCall(Abi.Keos, "fork", Number = 10)]
    public static SyscallResult Fork(Syscall call) => Translate(call.Task.Fork());

    [SystemCall(Abi.Keos, "thread_create", Arg.Path, Arg.Pointer, Arg.Pointer, Arg.Hex, Number = 11)]
    public static SyscallResult CreateThread(Syscall call)
    {
        (Va stackTop, Va function) = (call.Address(1), call.Address(2));
        if (!call.Mm.AccessOk(stackTop - sizeof(ulong), sizeof(ulong), isWrite: true)
            || !call.Mm.AccessOk(function, 1, isWrite: false))
            return KernelError.BadAddress;
        return Translate(call.Task.StartThread(call.Address(0), function, stackTop, call.ULong(3)));
    }

    [SystemCall(Abi.Keos, "thread_join", Arg.Int, Arg.Pointer, Number = 12, KeepsNothing = true)]
    public static SyscallResult JoinThread(Syscall call)
    {
        // A bad pointer must not use up the thread's status.
        if (call.ULong(1) != 0 && !call.Mm.AccessOk(call.Address(1), sizeof(int), isWrite: true))
            return KernelError.BadAddress;
        if (call.Long(0) != call.Int(0))
            return KernelError.InvalidArgument;
        return call.Task.JoinThread(call.Int(0)).Fails(out int status, out KernelError error)
            ? error
            : call.WriteOptional(1, status);
    }

    // This interface has no EAGAIN.
    private static SyscallResult Translate(Result<int> id) =>
        id.Error == KernelError.WouldBlock ? KernelError.NoMemory : id;
}
