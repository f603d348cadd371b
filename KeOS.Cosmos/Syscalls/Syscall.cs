using System.Runtime.CompilerServices;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Syscalls;

/// <summary>The system call that the current thread is making: its arguments, and who makes it.</summary>
internal readonly struct Syscall(UserThread thread)
{
    public UserThread Thread => thread;

    public Process Process => thread.Process;

    public MmStruct Mm => thread.Mm;

    public FileStruct Files => thread.Files;

    public PathContext Paths => thread.Paths;

    /// <summary>The namespace in which the caller's process ids are meant.</summary>
    public PidNamespace Namespace => thread.Pid.Namespace;

    /// <summary>False in a nested pid namespace, whose processes are meant to be contained.</summary>
    public bool MayChangeSystem => Namespace.Parent is null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ULong(int index)
    {
        ref UserRegisters registers = ref thread.Context.Registers;
        return index == 0 ? registers.Rdi
            : index == 1 ? registers.Rsi
            : index == 2 ? registers.Rdx
            : index == 3 ? registers.R10
            : index == 4 ? registers.R8
            : registers.R9;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Long(int index) => (long)ULong(index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Int(int index) => (int)ULong(index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint UInt(int index) => (uint)ULong(index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Va Address(int index) => new(ULong(index));

    /// <summary>Stores a value through a pointer argument that may be null.</summary>
    public Result WriteOptional<T>(int index, in T value) where T : unmanaged =>
        ULong(index) == 0 ? Result.Ok : UserMemory.WriteValue(Address(index), value);

    /// <summary>
    /// The outcome of an interrupted call with another rule than the usual one. A plain
    /// <see cref="KernelError.Interrupted"/> means <see cref="RestartRule.IfHandlerAgrees"/>.
    /// </summary>
    public SyscallResult Interrupted(RestartRule rule)
    {
        thread.RestartRule = rule;
        thread.RequestWork();
        return KernelError.Interrupted;
    }

    /// <summary>
    /// Fails with EINTR if a handler runs. If none does, the call starts again and keeps its deadline.
    /// </summary>
    public SyscallResult InterruptedBefore(Deadline deadline)
    {
        thread.ResumedDeadline = deadline.IsNever ? null : deadline;
        return Interrupted(RestartRule.IfUnhandled);
    }

    /// <summary>
    /// The deadline given to <see cref="InterruptedBefore"/> if this is that call again, else the new one.
    /// </summary>
    public Deadline ResumeOr(Deadline deadline)
    {
        deadline = thread.ResumedDeadline ?? deadline;
        thread.ResumedDeadline = null;
        return deadline;
    }

    /// <summary>
    /// Blocks just the given signals until the call returns. A null pointer leaves the mask as it is.
    /// </summary>
    public Result MaskSignals(Va set, ulong size)
    {
        if (set.Value == 0)
            return Result.Ok;
        if (SignalCalls.ReadSet(set, size).Fails(out SignalSet blocked, out KernelError error))
            return error;
        SignalDelivery.SetMaskDuringCall(thread, blocked);
        return Result.Ok;
    }
}
