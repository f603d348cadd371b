using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Syscalls;

/// <summary>The two interfaces. Each subject's file adds its own calls.</summary>
internal static class SyscallTables
{
    public static SyscallTable Keos { get; } = CreateKeos();

    public static SyscallTable Linux { get; } = CreateLinux();

    public static SyscallTable Of(Abi abi) => abi == Abi.Keos ? Keos : Linux;

    private static SyscallTable CreateKeos()
    {
        var table = new SyscallTable(Abi.Keos, KeosCallNames.Runs);
        KeosTaskCalls.Register(table);
        MemoryCalls.RegisterKeos(table);
        FileCalls.RegisterKeos(table);
        return table;
    }

    private static SyscallTable CreateLinux()
    {
        var table = new SyscallTable(Abi.Linux, LinuxCallNames.Runs);
        FileCalls.RegisterLinux(table);
        LinuxTaskCalls.Register(table);
        MemoryCalls.RegisterLinux(table);
        return table;
    }
}
