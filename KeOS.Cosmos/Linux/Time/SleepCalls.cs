using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Sleeping for a time, or until one.</summary>
internal static class SleepCalls
{
    /// <summary><c>TIMER_ABSTIME</c>.</summary>
    public const int Absolute = 1;

    public static void Register(SyscallTable table)
    {
        table.Add(
            "nanosleep",
            static call => SleepFor(call, TimeSource.SinceBoot, firstArgument: 0),
            Arg.Pointer,
            Arg.Pointer);
        table.Add("clock_nanosleep", SleepOnClock, Arg.Int, Arg.Hex, Arg.Pointer, Arg.Pointer);
    }

    private static SyscallResult SleepOnClock(Syscall call)
    {
        if ((ClockId)call.Int(0) == ClockId.ThreadCpu)
            return KernelError.NotSupported;
        if (ClockCalls.FindForWaiting(call, call.Int(0)).Fails(out TimeSource clock, out KernelError error))
            return error;

        // Setting the time of day does not change the length of a sleep.
        if ((call.Int(1) & Absolute) == 0)
            return SleepFor(call, clock.CountsCpuTime ? clock : TimeSource.SinceBoot, firstArgument: 2);
        if (Timespec.ReadNanoseconds(call.Address(2)).Fails(out long end, out error))
            return error;
        return SleepUntil(clock, end) == 0 ? SyscallResult.Ok : call.Interrupted(RestartRule.IfUnhandled);
    }

    private static SyscallResult SleepFor(Syscall call, TimeSource clock, int firstArgument)
    {
        if (Timespec.ReadNanoseconds(call.Address(firstArgument)).Fails(out long delay, out KernelError error))
            return error;

        Deadline end = call.ResumeOr(new Deadline(TimeSource.Add(clock.Now, delay)));
        long remaining = SleepUntil(clock, end.Nanoseconds);
        if (remaining == 0)
            return SyscallResult.Ok;
        return call.WriteOptional(firstArgument + 1, Timespec.From(remaining)).Fails(out error)
            ? error
            : call.InterruptedBefore(end);
    }

    /// <summary>Gives the time that was left when a signal came, or zero.</summary>
    private static long SleepUntil(TimeSource clock, long end)
    {
        bool isInterrupted = false;
        while (end - clock.Now is > 0 and long remaining)
        {
            if (isInterrupted)
                return remaining;
            isInterrupted = !ThreadBase.SleepUntil(clock.EarliestAfter(remaining), Interruption.Any).IsOk;
        }

        return 0;
    }
}
