using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Timers and signals as descriptors, for programs that wait for everything in one poll.</summary>
internal static class NotificationCalls
{
    private const OpenFlags DescriptorFlags = OpenFlags.NonBlocking | OpenFlags.CloseOnExec;
    private const int NewDescriptor = -1;

    public static void Register(SyscallTable table)
    {
        table.Add("timerfd_create", CreateTimer, Arg.Int, Arg.Hex);
        table.Add("timerfd_settime", SetTimer, Arg.Fd, Arg.Hex, Arg.Pointer, Arg.Pointer);
        table.Add("timerfd_gettime", GetTimer, Arg.Fd, Arg.Pointer);
        table.Add("signalfd", static call => WatchSignals(call, default), Arg.Fd, Arg.Pointer, Arg.Size);
        table.Add(
            "signalfd4",
            static call => WatchSignals(call, (OpenFlags)call.Int(3)),
            Arg.Fd,
            Arg.Pointer,
            Arg.Size,
            Arg.Hex);
    }

    private static SyscallResult CreateTimer(Syscall call)
    {
        (var clock, var flags) = ((ClockId)call.Int(0), (OpenFlags)call.Int(1));
        if ((flags & ~DescriptorFlags) != 0 || clock is not (ClockId.RealTime or ClockId.Monotonic or ClockId.BootTime))
            return KernelError.InvalidArgument;
        return Install(call, TimerFile.Create(ClockCalls.Find(call, call.Int(0)).Value, flags), flags);
    }

    private static SyscallResult SetTimer(Syscall call)
    {
        if (TimerSetting.Read(call.Address(2)).Fails(out (long, long) setting, out KernelError error))
            return error;
        if ((call.Int(1) & ~SleepCalls.Absolute) != 0)
            return KernelError.InvalidArgument;
        using LightFile held = call.Files.Fdget(call.Int(0));
        return held.File is TimerFile timer
            ? call.WriteOptional(3, TimerSetting.From(timer.Exchange(setting, isAbsolute: call.Int(1) != 0)))
            : WrongFile(held.File);
    }

    private static SyscallResult GetTimer(Syscall call)
    {
        using LightFile held = call.Files.Fdget(call.Int(0));
        return held.File is TimerFile timer
            ? UserMemory.WriteValue(call.Address(1), TimerSetting.From(timer.Exchange(null, isAbsolute: false)))
            : WrongFile(held.File);
    }

    private static SyscallResult WatchSignals(Syscall call, OpenFlags flags)
    {
        if (SignalCalls.ReadSet(call.Address(1), call.ULong(2)).Fails(out SignalSet wanted, out KernelError error))
            return error;
        if ((flags & ~DescriptorFlags) != 0)
            return KernelError.InvalidArgument;
        if (call.Int(0) == NewDescriptor)
            return Install(call, SignalFile.Create(wanted, flags), flags);

        using LightFile held = call.Files.Fdget(call.Int(0));
        if (held.File is not SignalFile file)
            return WrongFile(held.File);
        file.Wanted = wanted;
        call.Process.SignalQueued.WakeAll();
        return call.Int(0);
    }

    private static SyscallResult Install(Syscall call, ARef<File> file, OpenFlags flags) =>
        call.Install(file, closeOnExec: (flags & OpenFlags.CloseOnExec) != 0);

    private static KernelError WrongFile(File? file) => file is null ? KernelError.BadFd : KernelError.InvalidArgument;
}
