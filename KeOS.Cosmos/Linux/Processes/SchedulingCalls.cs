using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Scheduling. There is one policy, and niceness is a hint that the stock scheduler does not use.</summary>
internal static class SchedulingCalls
{
    private const int LeastNice = -20;
    private const int Nicest = 19;
    private const int HighestRealTimePriority = 99;

    private enum Policy { Normal, Fifo, RoundRobin, Batch, Idle = 5, Deadline }

    private enum Which { Process, Group, User }

    private static ulong AllCpus => ulong.MaxValue >> (Machine.MaxCpus - Machine.Processor.Count);

    public static void Register(SyscallTable table)
    {
        table.Add("sched_yield", Yield);
        table.Add("getcpu", GetCpu, Arg.Pointer, Arg.Pointer);
        table.Add("sched_getaffinity", GetAffinity, Arg.Int, Arg.Size, Arg.Pointer);
        table.Add("sched_setaffinity", SetAffinity, Arg.Int, Arg.Size, Arg.Pointer);
        table.Add("sched_getscheduler", static call => Find(call).Error, Arg.Int);
        table.Add(
            "sched_setscheduler",
            static call => SetPolicy(call, (Policy)call.Int(1), call.Address(2)),
            Arg.Int,
            Arg.Int,
            Arg.Pointer);
        table.Add("sched_getparam", GetParameter, Arg.Int, Arg.Pointer);
        table.Add(
            "sched_setparam", static call => SetPolicy(call, Policy.Normal, call.Address(1)), Arg.Int, Arg.Pointer);
        table.Add("sched_get_priority_min", static call => PriorityBound(call, 1), Arg.Int);
        table.Add("sched_get_priority_max", static call => PriorityBound(call, HighestRealTimePriority), Arg.Int);
        table.Add("getpriority", GetPriority, Arg.Int, Arg.Int);
        table.Add("setpriority", SetPriority, Arg.Int, Arg.Int, Arg.Int);
    }

    private static Result<UserThread> Find(Syscall call)
    {
        if (call.Int(0) < 0)
            return KernelError.InvalidArgument;
        return ThreadCalls.FindThread(call, call.Int(0)) is { } thread ? thread : KernelError.NoSuchProcess;
    }

    private static SyscallResult Yield(Syscall call)
    {
        KernelThread.Yield();
        return SyscallResult.Ok;
    }

    private static SyscallResult GetCpu(Syscall call) =>
        call.WriteOptional(0, Machine.Processor.Index).Fails(out KernelError error) ? error : call.WriteOptional(1, 0);

    private static SyscallResult GetAffinity(Syscall call)
    {
        if (call.UInt(1) == 0 || call.UInt(1) % sizeof(ulong) != 0)
            return KernelError.InvalidArgument;
        if (!Find(call).TryGet(out UserThread? thread))
            return KernelError.NoSuchProcess;
        Result stored = UserMemory.WriteValue(call.Address(2), thread.Kernel.AllowedCpus & AllCpus);
        return stored.IsOk ? sizeof(ulong) : stored;
    }

    private static SyscallResult SetAffinity(Syscall call)
    {
        Span<byte> mask = stackalloc byte[sizeof(ulong)];
        mask.Clear();
        if (UserMemory.Read(call.Address(2), mask[..(int)Math.Min(call.UInt(1), sizeof(ulong))])
            .Fails(out KernelError error))
            return error;
        if (!Find(call).TryGet(out UserThread? thread))
            return KernelError.NoSuchProcess;
        ulong allowed = BitConverter.ToUInt64(mask) & AllCpus;
        if (allowed == 0)
            return KernelError.InvalidArgument;
        thread.Kernel.RestrictTo(allowed);
        return SyscallResult.Ok;
    }

    private static SyscallResult GetParameter(Syscall call)
    {
        if (call.ULong(1) == 0)
            return KernelError.InvalidArgument;
        return Find(call).Fails(out _, out KernelError error) ? error : UserMemory.WriteValue(call.Address(1), 0);
    }

    private static SyscallResult SetPolicy(Syscall call, Policy policy, Va parameter)
    {
        if (parameter.Value == 0)
            return KernelError.InvalidArgument;
        if (UserMemory.Read<int>(parameter).Fails(out int priority, out KernelError error)
            || Find(call).Fails(out _, out error))
            return error;
        if (policy is Policy.Fifo or Policy.RoundRobin && priority is > 0 and <= HighestRealTimePriority)
            return KernelError.OperationNotPermitted;
        return policy == Policy.Normal && priority == 0 ? SyscallResult.Ok : KernelError.InvalidArgument;
    }

    private static SyscallResult PriorityBound(Syscall call, int ofRealTime) => (Policy)call.Int(0) switch
    {
        Policy.Fifo or Policy.RoundRobin => ofRealTime,
        Policy.Normal or Policy.Batch or Policy.Idle or Policy.Deadline => 0,
        _ => KernelError.InvalidArgument,
    };

    // The call gives 20 minus the niceness, so that no result looks like an error.
    private static SyscallResult GetPriority(Syscall call) =>
        Choose(call).Fails(out Process[]? chosen, out KernelError error)
            ? error
            : (SyscallResult)(-LeastNice - chosen.Min(process => process.Niceness));

    private static SyscallResult SetPriority(Syscall call)
    {
        if (Choose(call).Fails(out Process[]? chosen, out KernelError error))
            return error;
        foreach (Process process in chosen)
            process.Niceness = Math.Clamp(call.Int(2), LeastNice, Nicest);
        return SyscallResult.Ok;
    }

    private static Result<Process[]> Choose(Syscall call)
    {
        int id = call.Int(1);
        ProcessGroup? group = id == 0 ? call.Process.Group : call.Namespace.FindGroup(id);
        Process[]? chosen = (Which)call.Int(0) switch
        {
            Which.Process => IdentityCalls.FindProcess(call, id) is { } process ? [process] : [],
            Which.Group => Array.FindAll(call.Namespace.Processes(), process => process.Group == group),
            Which.User => id == 0 ? call.Namespace.Processes() : [],
            _ => null,
        };
        return chosen is null ? KernelError.InvalidArgument : chosen.Length == 0 ? KernelError.NoSuchProcess : chosen;
    }
}
