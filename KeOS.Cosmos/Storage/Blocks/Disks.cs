namespace KeOS.Cosmos.Storage;

/// <summary>The machine's disks, in the order in which the drivers found them.</summary>
internal static class Disks
{
    private static readonly RawMutex s_lock = new();
    private static BlockDevice[] s_all = [];

    public static BlockDevice[] All => s_all;

    /// <summary>For drivers. It reads nothing from the disk.</summary>
    public static void Add(BlockDevice disk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        s_all = [.. s_all, disk];
    }

    public static void Remove(BlockDevice disk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        s_all = Array.FindAll(s_all, other => other != disk);
    }
}
