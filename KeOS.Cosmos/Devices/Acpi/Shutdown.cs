using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>Stops the machine with its disks unmounted. Each method returns only if it did not stop.</summary>
internal static class Shutdown
{
    public static Result PowerOff() => Stop(Power.Off);

    public static Result Restart() => Stop(Power.Reboot);

    private static Result Stop(Func<Result> stop)
    {
        if (MountTable.StopAll().Fails(out KernelError error))
            Log.Warn($"poweroff: a disk was not unmounted cleanly: {error.Describe()}");
        return stop();
    }
}
