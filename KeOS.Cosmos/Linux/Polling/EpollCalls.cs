using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>The calls of <c>epoll(7)</c>.</summary>
internal static class EpollCalls
{
    private const int EventSize = 12;
    private const int EventsOnStack = 64;

    private enum Operation
    {
        Add = 1,
        Remove = 2,
        Modify = 3,
    }

    public static void Register(SyscallTable table)
    {
        table.Add(
            "epoll_create", call => call.Int(0) > 0 ? Create(call, default) : KernelError.InvalidArgument, Arg.Int);
        table.Add("epoll_create1", call => Create(call, (OpenFlags)call.Int(0)), Arg.Hex);
        table.Add("epoll_ctl", Control, Arg.Fd, Arg.Int, Arg.Fd, Arg.Pointer);
        table.Add(
            "epoll_wait",
            call => Wait(call, PollCalls.AfterMilliseconds(call.Int(3))),
            Arg.Fd,
            Arg.Pointer,
            Arg.Int,
            Arg.Int);
        table.Add("epoll_pwait", call => WaitMasked(call, PollCalls.AfterMilliseconds(call.Int(3))),
            Arg.Fd, Arg.Pointer, Arg.Int, Arg.Int, Arg.Pointer, Arg.Size);
        table.Add("epoll_pwait2", call => WaitMasked(call, Timespec.ReadTimeout(call.Address(3))),
            Arg.Fd, Arg.Pointer, Arg.Int, Arg.Pointer, Arg.Pointer, Arg.Size);
    }

    private static SyscallResult Create(Syscall call, OpenFlags flags) =>
        (flags & ~OpenFlags.CloseOnExec) != 0
            ? KernelError.InvalidArgument
            : call.Install(EpollFile.Create(), closeOnExec: flags != 0);

    private static SyscallResult Control(Syscall call)
    {
        var operation = (Operation)call.Int(1);
        EpollEvent interest = default;
        if (operation != Operation.Remove
            && UserMemory.Read<EpollEvent>(call.Address(3)).Fails(out interest, out KernelError error))
            return error;
        using LightFile heldSet = call.Fdget(0);
        using LightFile heldTarget = call.Fdget(2);
        if (heldSet.File is null || heldTarget.File is not { } target)
            return KernelError.BadFd;
        if (target is { InputChanged: null, OutputChanged: null })
            return KernelError.OperationNotPermitted;
        if (heldSet.File is not EpollFile set || set == target)
            return KernelError.InvalidArgument;
        if (interest.Has(EpollEvent.Exclusive)
            && (operation == Operation.Modify || target is EpollFile || interest.Has(EpollEvent.OneShot)))
            return KernelError.InvalidArgument;

        return operation switch
        {
            Operation.Add => set.Add(target, call.Int(2), interest),
            Operation.Remove => set.Remove(target, call.Int(2)),
            Operation.Modify => set.Modify(target, call.Int(2), interest),
            _ => KernelError.InvalidArgument,
        };
    }

    private static SyscallResult WaitMasked(Syscall call, Result<Deadline> timeout) =>
        timeout.Fails(out Deadline deadline, out KernelError error)
        || call.MaskSignals(call.Address(4), call.ULong(5)).Fails(out error)
            ? error
            : Wait(call, deadline);

    private static SyscallResult Wait(Syscall call, Deadline deadline)
    {
        deadline = call.ResumeOr(deadline);
        int room = call.Int(2);
        using LightFile held = call.Fdget(0);
        if (held.File is null)
            return KernelError.BadFd;
        if (room is <= 0 or > int.MaxValue / EventSize || held.File is not EpollFile set)
            return KernelError.InvalidArgument;
        if (!call.Address(1).IsUserRange((ulong)room * EventSize))
            return KernelError.BadAddress;

        room = Math.Min(room, Math.Max(set.ReadyCount, EventsOnStack));
        Span<EpollEvent> events = room <= EventsOnStack ? stackalloc EpollEvent[room] : new EpollEvent[room];
        Result<int> found = set.Wait(events, deadline);
        if (found.TryGet(out int count)
            && !UserMemory.Write(call.Address(1), MemoryMarshal.AsBytes(events[..count])).IsOk)
            return KernelError.BadAddress;
        return PollCalls.Finish(call, found, deadline);
    }
}
