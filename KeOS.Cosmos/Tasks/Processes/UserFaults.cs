using System.Buffers.Binary;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Serves a program's page faults, and turns the faults that cannot be served into the signals that Linux sends.
/// </summary>
internal static class UserFaults
{
    /// <summary>The CPU's exception vectors (Intel SDM volume 3, table 6-1).</summary>
    private enum Trap
    {
        Divide = 0,
        Debug = 1,
        Breakpoint = 3,
        InvalidOpcode = 6,
        SegmentMissing = 11,
        StackSegment = 12,
        X87 = 16,
        Alignment = 17,
        Simd = 19,
    }

    /// <summary>The exception bits of the x87 status word, which MXCSR shares.</summary>
    [Flags]
    private enum FloatEvents { Invalid = 1, Denormal = 2, Divide = 4, Overflow = 8, Underflow = 16 }

    public static void OnPageFault(UserThread thread)
    {
        Va address = thread.Context.FaultAddress;
        long begun = Trace.Begin();
        Result served = thread.Mm.HandleFault(address, thread.Context.FaultAccess);
        Trace.End(begun, TraceKind.PageFault, (long)address.Value);
        thread.PageFaults++;
        if (!served.IsOk)
            OnBadAccess(thread, address, served.Error);
    }

    public static void OnException(UserThread thread)
    {
        var trap = (Trap)thread.Context.TrapNumber;
        var instruction = new Va(thread.Context.Registers.Rip);
        if (trap == Trap.InvalidOpcode && thread.Process.Abi == Abi.Keos)
        {
            Log.Info($"{thread.Name} (thread {thread.Id}): invalid opcode at {instruction}");
            thread.Exit(ExitStatus.KeosFault);
            return;
        }

        Raise(thread, trap switch
        {
            Trap.Divide => SignalInfo.ForFault(Signal.FloatingPoint, SignalCode.IntegerDivide, instruction),
            Trap.Debug => SignalInfo.ForFault(Signal.Trap, SignalCode.SingleStep, instruction),
            Trap.Breakpoint => SignalInfo.FromKernel(Signal.Trap),
            Trap.InvalidOpcode =>
                SignalInfo.ForFault(Signal.IllegalInstruction, SignalCode.IllegalOperand, instruction),
            Trap.SegmentMissing or Trap.StackSegment => SignalInfo.FromKernel(Signal.Bus),
            Trap.Alignment => SignalInfo.ForFault(Signal.Bus, SignalCode.Misaligned, default),
            Trap.X87 or Trap.Simd =>
                SignalInfo.ForFault(Signal.FloatingPoint, FloatCode(thread.Context, trap), instruction),
            _ => SignalInfo.FromKernel(Signal.SegmentationFault),
        });
    }

    private static void OnBadAccess(UserThread thread, Va address, KernelError error)
    {
        if (thread.IsLeaving)
            return;
        if (error == KernelError.NoMemory)
        {
            MemoryPressure.End(thread.Process);
            return;
        }

        Raise(thread, error switch
        {
            KernelError.BadAddress => SignalInfo.ForFault(Signal.SegmentationFault, SignalCode.NotMapped, address),
            KernelError.InvalidAccess =>
                SignalInfo.ForFault(Signal.SegmentationFault, SignalCode.AccessDenied, address),
            _ => SignalInfo.ForFault(Signal.Bus, SignalCode.NoSuchAddress, address),
        });
    }

    private static void Raise(UserThread thread, in SignalInfo info)
    {
        SignalSending.Force(thread, info);
        if (thread.IsLeaving)
        {
            Log.Info($"{thread.Name} (process {thread.Process.Id}): {info.Signal.Name()} at {info.Address}, " +
                $"trap {thread.Context.TrapNumber}, rip {new Va(thread.Context.Registers.Rip)}");
        }
    }

    /// <summary>Finds the exception that is both raised and unmasked, in the FXSAVE layout.</summary>
    private static int FloatCode(UserContext context, Trap trap)
    {
        const int X87Status = 2, Mxcsr = 24, MxcsrMaskShift = 7;
        Span<byte> state = stackalloc byte[context.VectorStateSize];
        context.SaveVectorState(state);
        int status = BinaryPrimitives.ReadUInt16LittleEndian(state[(trap == Trap.X87 ? X87Status : Mxcsr)..]);
        int masks = trap == Trap.X87 ? BinaryPrimitives.ReadUInt16LittleEndian(state) : status >> MxcsrMaskShift;
        var raised = (FloatEvents)(status & ~masks);
        return (raised & FloatEvents.Invalid) != 0 ? SignalCode.FloatInvalid
            : (raised & FloatEvents.Divide) != 0 ? SignalCode.FloatDivide
            : (raised & FloatEvents.Overflow) != 0 ? SignalCode.FloatOverflow
            : (raised & (FloatEvents.Denormal | FloatEvents.Underflow)) != 0 ? SignalCode.FloatUnderflow
            : SignalCode.FloatInexact;
    }
}
