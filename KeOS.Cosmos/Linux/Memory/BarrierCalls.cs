using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// <c>membarrier</c>, within one process. Collectors use it to see the stores of the threads they stop.
/// </summary>
internal static class BarrierCalls
{
    private const int Query = 0;
    private const int Private = 1 << 3;
    private const int RegisterPrivate = 1 << 4;
    private const int PrivateSyncCore = 1 << 5;
    private const int RegisterPrivateSyncCore = 1 << 6;

    public static void Register(SyscallTable table) => table.Add("membarrier", Membarrier, Arg.Int, Arg.Hex, Arg.Int);

    private static SyscallResult Membarrier(Syscall call)
    {
        (MmStruct mm, int command) = (call.Mm, call.Int(0));
        if (call.Int(1) != 0)
            return KernelError.InvalidArgument;

        switch (command)
        {
            case Query:
                return Private | RegisterPrivate | PrivateSyncCore | RegisterPrivateSyncCore;

            case RegisterPrivate or RegisterPrivateSyncCore:
                mm.BarrierRegistrations.FetchOr(command == RegisterPrivate ? Private : PrivateSyncCore);
                return SyscallResult.Ok;

            case Private or PrivateSyncCore when (mm.BarrierRegistrations.Load() & command) != 0:
                // A shootdown interrupts every CPU that runs the process, and invalidating a page serialises it.
                mm.Table.Shootdown(default, new Va(Page.Size));
                return SyscallResult.Ok;

            default:
                return command is Private or PrivateSyncCore
                    ? KernelError.OperationNotPermitted
                    : KernelError.InvalidArgument;
        }
    }
}
