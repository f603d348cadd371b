using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>The calls with which a program takes signals.</summary>
internal static class SignalCalls
{
    private enum MaskChange { Block, Unblock, Set }

    public static void Register(SyscallTable table)
    {
        table.Add("rt_sigaction", ExchangeAction, Arg.Signal, Arg.Pointer, Arg.Pointer, Arg.Size);
        table.Add("rt_sigprocmask", ExchangeMask, Arg.Int, Arg.Pointer, Arg.Pointer, Arg.Size);
        table.Add("rt_sigreturn", Return);
        table.Add("rt_sigpending", GetPending, Arg.Pointer, Arg.Size);
        table.Add("rt_sigtimedwait", Await, Arg.Pointer, Arg.Pointer, Arg.Pointer, Arg.Size);
        table.Add("rt_sigsuspend", Suspend, Arg.Pointer, Arg.Size);
        table.Add("pause", Pause);
        table.Add("sigaltstack", ExchangeStack, Arg.Pointer, Arg.Pointer);
    }

    /// <summary>
    /// Blocks just the given signals until the call returns. A null pointer leaves the mask as it is.
    /// </summary>
    public static Result MaskSignals(this Syscall call, Va set, ulong size)
    {
        if (set.Value == 0)
            return Result.Ok;
        if (ReadSet(set, size).Fails(out SignalSet blocked, out KernelError error))
            return error;
        SignalDelivery.SetMaskDuringCall(call.Thread, blocked);
        return Result.Ok;
    }

    public static Result<SignalSet> ReadSet(Va source, ulong size) =>
        size == SignalSet.Size ? UserMemory.Read<SignalSet>(source) : KernelError.InvalidArgument;

    private static SyscallResult ExchangeAction(Syscall call)
    {
        (var signal, bool changes) = ((Signal)call.Int(0), call.ULong(1) != 0);
        SignalAction action = default;
        if (call.ULong(3) != SignalSet.Size)
            return KernelError.InvalidArgument;
        if (changes && UserMemory.Read<SignalAction>(call.Address(1)).Fails(out action, out KernelError error))
            return error;
        if (!signal.IsValid() || (changes && SignalSet.Unblockable.Contains(signal)))
            return KernelError.InvalidArgument;

        SignalAction old;
        using (Process.Lock.Lock())
        {
            old = call.Process.SignalActions[signal];
            if (changes)
                SetAction(call.Process, signal, action);
        }

        return call.WriteOptional(2, old);
    }

    private static void SetAction(Process process, Signal signal, SignalAction action)
    {
        // Dropping unknown flags is how a program finds out which ones the kernel has.
        process.SignalActions[signal] =
            action with { Flags = action.Flags & SignalActionFlags.Known, Mask = action.Mask - SignalSet.Unblockable };
        if (action.Discards(signal))
            SignalSending.Discard(process, SignalSet.Of(signal));
    }

    private static SyscallResult ExchangeMask(Syscall call)
    {
        SignalSet old = call.Thread.Signals.Blocked;
        if (call.ULong(3) != SignalSet.Size)
            return KernelError.InvalidArgument;
        if (call.ULong(1) == 0)
            return call.WriteOptional(2, old);
        if (UserMemory.Read<SignalSet>(call.Address(1)).Fails(out SignalSet set, out KernelError error))
            return error;
        if (call.UInt(0) > (uint)MaskChange.Set)
            return KernelError.InvalidArgument;

        var change = (MaskChange)call.Int(0);
        SignalDelivery.SetMask(
            call.Thread, change == MaskChange.Block ? old | set : change == MaskChange.Unblock ? old - set : set);
        return call.WriteOptional(2, old);
    }

    private static SyscallResult Return(Syscall call)
    {
        if (!SignalFrame.Pop(call.Thread).IsOk)
        {
            SignalSending.Force(call.Thread, SignalInfo.FromKernel(Signal.SegmentationFault));
            return SyscallResult.Ok;
        }

        // The interrupted code's rax may look like EINTR, but it is not this call's.
        var restored = new SyscallResult((long)call.Thread.Context.Registers.Rax);
        return restored.Error == KernelError.Interrupted ? call.Interrupted(RestartRule.Never) : restored;
    }

    private static SyscallResult GetPending(Syscall call)
    {
        if (call.ULong(1) > SignalSet.Size)
            return KernelError.InvalidArgument;
        SignalSet pending = SignalDelivery.PendingFor(call.Thread) & call.Thread.Signals.Blocked;
        return UserMemory.Write(call.Address(0), BitConverter.GetBytes(pending.Bits).AsSpan(0, call.Int(1)));
    }

    private static SyscallResult Await(Syscall call)
    {
        if (ReadSet(call.Address(0), call.ULong(3)).Fails(out SignalSet wanted, out KernelError error) ||
            Timespec.ReadTimeout(call.Address(2)).Fails(out Deadline deadline, out error))
        {
            return error;
        }

        if (SignalDelivery.Await(call.Thread, wanted, deadline).Fails(out SignalInfo info, out error))
            return error == KernelError.TimedOut ? KernelError.WouldBlock : call.Interrupted(RestartRule.Never);
        return call.ULong(1) != 0 && info.WriteTo(call.Address(1)).Fails(out error)
            ? error
            : (SyscallResult)(int)info.Signal;
    }

    private static SyscallResult Suspend(Syscall call)
    {
        if (ReadSet(call.Address(0), call.ULong(1)).Fails(out SignalSet blocked, out KernelError error))
            return error;
        SignalDelivery.SetMaskDuringCall(call.Thread, blocked);
        return Pause(call);
    }

    private static SyscallResult Pause(Syscall call)
    {
        ThreadBase.SleepUntil(Deadline.Never, Interruption.Any);
        return call.Interrupted(RestartRule.IfUnhandled);
    }

    private static SyscallResult ExchangeStack(Syscall call)
    {
        var stackPointer = new Va(call.Thread.Context.Registers.Rsp);
        AlternateStack old = call.Thread.Signals.Stack;
        if (call.ULong(0) != 0)
        {
            if (UserMemory.Read<AlternateStack>(call.Address(0)).Fails(out AlternateStack stack, out KernelError error)
                ||
                old.Replace(stack, stackPointer).Fails(out stack, out error))
            {
                return error;
            }

            call.Thread.Signals.Stack = stack;
        }

        return call.WriteOptional(1, old.Describe(stackPointer));
    }
}
