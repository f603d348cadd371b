using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Syscalls;

/// <summary>The KeOS calls for processes and threads.</summary>
internal static class KeosTaskCalls
{
    public static void Register(SyscallTable table)
    {
        table.Add("exit", ExitCalls.Exit, Arg.Int);
        table.Add("fork", Fork);
        table.Add("thread_create", CreateThread, Arg.Path, Arg.Pointer, Arg.Pointer, Arg.Hex);
        table.Add("thread_join", JoinThread, Arg.Int, Arg.Pointer);
        table.Add("exit_group", ExitCalls.ExitGroup, Arg.Int);
    }

    private static SyscallResult Fork(Syscall call) => Clone(call, new CloneRequest(CloneFlags.None, call.Thread));

    private static SyscallResult CreateThread(Syscall call)
    {
        (Va stackTop, Va function) = (call.Address(1), call.Address(2));
        if (ThreadName.Read(call.Address(0)).Fails(out string? name, out KernelError error))
            return error;
        if (!call.Mm.AccessOk(stackTop - sizeof(ulong), sizeof(ulong), isWrite: true)
            || !call.Mm.AccessOk(function, 1, isWrite: false))
            return KernelError.BadAddress;

        var request = new CloneRequest(CloneFlags.WholeThread, call.Thread) { Name = name };
        request.Context.Registers = new UserRegisters
        {
            Rip = function.Value,
            Rsp = stackTop.Value,
            Rdi = call.ULong(3),
            Rflags = ProgramImage.EntryFlags,
        };
        return Clone(call, request);
    }

    private static SyscallResult JoinThread(Syscall call)
    {
        // A bad pointer must not use up the thread's status.
        if (call.ULong(1) != 0 && !call.Mm.AccessOk(call.Address(1), sizeof(int), isWrite: true))
            return KernelError.BadAddress;
        if (call.Long(0) != call.Int(0) || call.Int(0) == call.Thread.Pid.Own || call.Process.Joins is not { } joins)
            return KernelError.InvalidArgument;
        return joins.Join(call.Int(0)).Fails(out int status, out KernelError error)
            ? error
            : call.WriteOptional(1, status);
    }

    // This interface has no EAGAIN.
    private static SyscallResult Clone(Syscall call, in CloneRequest request)
    {
        Result<int> id = Cloning.Clone(call.Thread, request);
        return id.Error == KernelError.WouldBlock ? KernelError.NoMemory : id;
    }
}
