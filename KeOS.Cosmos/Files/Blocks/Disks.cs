namespace KeOS.Cosmos.Files;

/// <summary>The machine's disks, in the order of their arrival. They may come and go at any time.</summary>
internal static class Disks
{
    private static readonly RawMutex s_lock = new();
    private static BlockDevice[] s_all = [];

    public static BlockDevice[] All => s_all;

    /// <summary>Reads nothing from the disk. Fails with FileExist if its name is taken.</summary>
    public static Result Add(BlockDevice disk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (Array.Exists(s_all, other => other.Name == disk.Name))
            return KernelError.FileExist;
        s_all = [.. s_all, disk];
        return Result.Ok;
    }

    public static void Remove(BlockDevice disk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        s_all = Array.FindAll(s_all, other => other != disk);
        if (Volumes.UserOf(disk) is { } user)
            Log.Warn($"{user.Device} has gone while it was mounted, so what was not yet written to it is lost");
    }
}
