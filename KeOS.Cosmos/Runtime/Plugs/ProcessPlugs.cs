using KeOS.Cosmos.Library;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary><c>System.Diagnostics.Process</c>. What it only reads, it finds in /proc.</summary>
internal static unsafe class ProcessPlugs
{
    /// <summary>The only user that it can ask for is root.</summary>
    [Plug("SystemNative_ForkAndExecProcess")]
    private static int Start(
        byte* path, byte** arguments, byte** environment, byte* directory, int redirectsInput, int redirectsOutput,
        int redirectsErrors, int setsUser, uint user, uint group, uint* groups, int groupCount, int* id, int* input,
        int* output, int* errors)
    {
        var request = new ChildRequest(
            ByteText.Decode(Text(path)),
            Texts(arguments),
            Texts(environment),
            directory is null ? null : ByteText.Decode(Text(directory)),
            [redirectsInput != 0, redirectsOutput != 0, redirectsErrors != 0]);
        Span<int> pipes = stackalloc int[request.IsRedirected.Length];
        if (ChildLauncher.Start(request, Table, Paths, pipes).Fails(out Process? child, out KernelError error))
            return Fail(error);
        if (Children.Watch(child).Fails(out error))
        {
            foreach (int fd in pipes)
                _ = Table.Close(fd);
            return Fail(error);
        }

        (*id, *input, *output, *errors) = (child.Id, pipes[0], pipes[1], pipes[2]);
        return 0;
    }

    [Plug("SystemNative_RegisterForSigChld")]
    private static void SetExitHandler(nint handler) =>
        Children.OnExit(() => ((delegate*<int, int, int>)handler)(0, 1));

    [Plug("SystemNative_WaitIdAnyExitedNoHangNoWait")]
    private static int FindEnded() => Children.FindEnded();

    [Plug("SystemNative_WaitPidExitedNoHang")]
    private static int Collect(int id, int* status) => Children.TryCollect(id, out *status) ? id : 0;

    // The library's modes are on the terminal only during a read, so a child finds it as it should be.
    [Plug("SystemNative_ConfigureTerminalForChildProcess")]
    private static void LendTerminal(int isUsedByChild)
    {
    }

    [Plug("SystemNative_SetDelayedSigChildConsoleConfigurationHandler")]
    private static void SetTerminalReturnHandler(nint handler)
    {
    }

    [Plug("SystemNative_Kill")]
    private static int SendSignal(int id, int signal) => id == KernelProcess.Id && signal == 0
        ? 0
        : With(id, process => process.SendSignal((Signal)signal));

    [Plug("SystemNative_GetPriority")]
    private static int GetNiceness(int kind, int id) =>
        id == KernelProcess.Id ? 0
        : Children.Find(id).Fails(out Process? process, out KernelError error) ? Fail(error)
        : process.AnyThread()?.Kernel.Settings.Niceness ?? 0;

    [Plug("SystemNative_SetPriority")]
    private static int SetNiceness(int kind, int id, int niceness) => With(id, process =>
    {
        sbyte clamped = (sbyte)Math.Clamp(niceness, SchedulingSettings.LeastNice, SchedulingSettings.Nicest);
        KernelThread? thread = process.AnyThread()?.Kernel;
        using RawMutexGuard guard = Process.Lock.Lock();
        thread?.Change(thread.Settings with { Niceness = clamped });
    });

    [Plug("SystemNative_SchedGetAffinity")]
    private static int GetCpus(int id, ulong* cpus)
    {
        *cpus = Cpu.AllBits;
        return id == KernelProcess.Id ? 0 : With(id, process => *cpus &= process.AnyThread()?.Kernel.AllowedCpus ?? 0);
    }

    [Plug("SystemNative_SchedSetAffinity")]
    private static int SetCpus(int id, ulong* cpus) => (*cpus & Cpu.AllBits) == 0
        ? Fail(KernelError.InvalidArgument)
        : With(id, process => process.AnyThread()?.Kernel.RestrictTo(*cpus & Cpu.AllBits));

    [Plug("SystemNative_GetGroupList")]
    private static int ListGroups(byte* user, uint group, uint* groups, int* count)
    {
        *groups = group;
        return *count = 1;
    }

    [Plug("SystemNative_GetBootTimeTicks")]
    private static long BootTime() => DateTime.UtcNow.Ticks - (Clock.Nanoseconds / TimeSpan.NanosecondsPerTick);

    private static int With(int id, Action<Process> action)
    {
        if (Children.Find(id).Fails(out Process? process, out KernelError error))
            return Fail(error);
        action(process);
        return 0;
    }

    private static string[] Texts(byte** list)
    {
        List<string> texts = [];
        for (; *list is not null; list++)
            texts.Add(ByteText.Decode(Text(*list)));
        return [.. texts];
    }
}
