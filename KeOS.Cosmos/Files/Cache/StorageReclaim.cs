using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Gives the storage layer's caches back when memory is short.</summary>
internal static class StorageReclaim
{
    /// <summary>
    /// File pages go first, then metadata. It waits for no file or disk.
    /// </summary>
    public static int Run(int wanted)
    {
        int freed = PageCacheList.Evict(wanted);
        foreach (FileSystem fileSystem in WriteBack.Served)
            freed += freed < wanted ? fileSystem.TryTrim(wanted - freed) : 0;
        return freed;
    }

    /// <summary>
    /// Makes up for what the heap took from the reserve. Dropping names may sleep, so only a thread of its own can.
    /// </summary>
    public static void RefillReserve()
    {
        int missing = -Frames.AvailableCount;
        if (missing > 0 && Run(missing) < missing)
            NameCache.Shrink(NameCache.Count / 4);
    }
}
