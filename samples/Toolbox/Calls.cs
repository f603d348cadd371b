using KeOS.Cosmos.Core;
using KeOS.Cosmos.Tasks;

namespace Toolbox;

internal static class Calls
{
    /// <summary>A new call, for all programs.</summary>
    [SystemCall(Abi.Linux, "add", Arg.Long, Arg.Long, Number = 1000)]
    public static SyscallResult Add(Syscall call) => call.Long(0) + call.Long(1);

    /// <summary>Laid over a stock call, for all programs.</summary>
    [SystemCall(Abi.Linux, "mkdir")]
    public static SyscallResult LogAndMakeDirectory(Syscall call, SyscallHandler under)
    {
        if (call.Text(0).TryGet(out string? path))
            Log.Info($"{call.Task.Name} makes {path}");
        return under(call);
    }

    /// <summary>Laid over two stock calls, only for what <c>run --calls careful</c> starts.</summary>
    [SystemCall(Abi.Linux, "unlink", Set = "careful")]
    [SystemCall(Abi.Linux, "unlinkat", Set = "careful")]
    public static SyscallResult RefuseToDelete(Syscall call) => KernelError.OperationNotPermitted;
}
