using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Storage;
using KeOS.Cosmos.Syscalls;

namespace KeOS.Cosmos;

/// <summary>Stops the machine with its disks unmounted.</summary>
internal sealed class Shutdown : IShutdown
{
    public Result PowerOff() => Stop(Power.Off);

    public Result Restart() => Stop(Power.Reboot);

    private static Result Stop(Func<Result> stop)
    {
        if (MountTable.StopAll().Fails(out KernelError error))
            Log.Warn($"poweroff: a disk was not unmounted cleanly: {error.Describe()}");
        return stop();
    }
}
