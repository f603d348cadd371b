using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Syscalls;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

/// <summary>
/// Lets programs run. The call tables are built when the first one does, which keeps them out of the boot.
/// </summary>
internal static class ProcessSetup
{
    public static void Start()
    {
        UserThread.RunProgram = UserLoop.Run;
        RebootCalls.Shutdown = new Shutdown();
        OutOfMemory.EndLargestProcess = MemoryPressure.EndLargestProcess;
    }
}
