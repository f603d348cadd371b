using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Every cached chunk of every disk's files, in a ring. The cache has no size of its own: it grows into free memory,
/// and when frames run out a clock hand evicts the chunks that were not used since it last came by.
/// </summary>
internal static class PageCacheList
{
    // Nothing is taken or allocated under this lock, so reclaim may wait for it.
    private static readonly RawMutex s_lock = new();
    private static PageChunk? s_oldest;
    private static int s_chunkCount;
    private static Atomic<int> s_pageCount;
    private static Atomic<int> s_fileCount;
    private static Atomic<int> s_dirtyCount;
    private static Atomic<int> s_loadingCount;
    private static Atomic<long> s_evictedCount;

    /// <summary>Pages of files on disks. Those of the memory file system are not a cache.</summary>
    public static int PageCount => s_pageCount.Load();

    /// <summary>Files on disks that have a cache, even an empty one.</summary>
    public static int FileCount => s_fileCount.Load();

    public static int DirtyCount => s_dirtyCount.Load();

    /// <summary>Frames that are being filled, and will be cache when that is done.</summary>
    public static int LoadingCount => s_loadingCount.Load();

    public static long EvictedCount => s_evictedCount.Load();

    /// <summary>The memory that the cache has or could have, in pages.</summary>
    public static int Room => Math.Max(Frames.AvailableCount, 0) + PageCount;

    /// <summary>
    /// Frees about so many frames, and returns how many it freed. Unless it may wait, it passes over locked files.
    /// </summary>
    public static int Evict(int wanted, bool mayWait = false)
    {
        int freed = 0;
        int lap = s_chunkCount;
        for (int steps = 2 * lap; steps > 0 && freed < wanted && Advance() is { } chunk; steps--)
        {
            // A chunk that is in constant use gets no third chance.
            if (chunk.WasUsed && steps > lap)
                chunk.WasUsed = false;
            else
                freed += chunk.Owner.Evict(chunk, mayWait);
        }

        s_evictedCount.FetchAdd(freed);
        return freed;
    }

    public static void DropAll() => Evict(int.MaxValue);

    internal static void CountFiles(int change) => s_fileCount.FetchAdd(change);

    internal static void CountPages(int change) => s_pageCount.FetchAdd(change);

    internal static void CountLoading(int change) => s_loadingCount.FetchAdd(change);

    internal static void CountDirty(int change)
    {
        if (change != 0)
            s_dirtyCount.FetchAdd(change);
    }

    internal static void Add(PageChunk chunk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        chunk.Older = s_oldest?.Older ?? chunk;
        chunk.Newer = s_oldest ??= chunk;
        chunk.Older.Newer = chunk;
        chunk.Newer.Older = chunk;
        s_chunkCount++;
    }

    internal static void Remove(PageChunk chunk)
    {
        using RawMutexGuard guard = s_lock.Lock();
        chunk.Older!.Newer = chunk.Newer;
        chunk.Newer!.Older = chunk.Older;
        if (s_oldest == chunk)
            s_oldest = chunk.Newer == chunk ? null : chunk.Newer;
        chunk.Older = chunk.Newer = null;
        s_chunkCount--;
    }

    private static PageChunk? Advance()
    {
        using RawMutexGuard guard = s_lock.Lock();
        PageChunk? chunk = s_oldest;
        s_oldest = chunk?.Newer;
        return chunk;
    }
}
