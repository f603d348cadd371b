namespace KeOS.Cosmos.Syscalls;

/// <summary>The Linux calls that are about neither files nor memory.</summary>
internal static class LinuxTaskCalls
{
    public static void Register(SyscallTable table)
    {
        ExitCalls.Register(table);
        IdentityCalls.Register(table);
        UserCalls.Register(table);
        ControlCalls.Register(table);
        SignalCalls.Register(table);
        KillCalls.Register(table);
        SystemCalls.Register(table);
    }
}
