namespace KeOS.Cosmos.Storage;

/// <summary>
/// The background thread that writes dirty pages, commits on a timer and checkpoints, and the rule that keeps dirty
/// pages to a share of memory. A file system that is not added here writes only when it must or is asked to.
/// </summary>
internal static class WriteBack
{
    private const int TickMilliseconds = 1000;
    private const int LeastDirtyAllowed = 64;

    private static readonly RawMutex s_lock = new();
    private static readonly WaitQueue s_wanted = new();
    private static FastFileSystem[] s_served = [];
    private static bool s_isRunning;
    private static AtomicBool s_isAwake;

    public static FastFileSystem[] Served => s_served;

    /// <summary>Whether the thread should write all dirty pages, before writers have to.</summary>
    public static bool IsMuchDirty => PageCacheList.DirtyCount > PageCacheList.Room / 8;

    public static Result Add(FastFileSystem ffs)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (!s_isRunning && ThreadBase.StartBackground("write-back", Serve).Fails(out KernelError error))
            return error;
        s_isRunning = true;
        s_served = [.. s_served, ffs];
        s_wanted.WakeOne();
        return Result.Ok;
    }

    public static void Remove(FastFileSystem ffs)
    {
        using RawMutexGuard guard = s_lock.Lock();
        s_served = Array.FindAll(s_served, other => other != ffs);
    }

    public static void Wake()
    {
        if (!s_isAwake.Load() && !s_isAwake.Swap(true))
            s_wanted.WakeOne();
    }

    /// <summary>
    /// Comes before a file's pages are dirtied. Past a quarter of memory, the writer does the writing itself.
    /// </summary>
    public static Result Throttle(FastFileSystem ffs, PageCache pages)
    {
        if (PageCacheList.DirtyCount > Math.Max(PageCacheList.Room / 4, LeastDirtyAllowed) && !ffs.IsReadOnly)
            return ffs.Journal.WriteData(DataScope.All);
        if (pages.DirtyCount >= DirtyFiles.LargeFilePages || IsMuchDirty)
            Wake();
        return Result.Ok;
    }

    /// <summary>Writes every dirty page, so that it can be evicted. Tells whether that changed anything.</summary>
    public static bool CleanAll()
    {
        bool wroteAny = false;
        foreach (FastFileSystem ffs in s_served)
        {
            long before = ffs.DirtyFiles.PagesWritten;
            wroteAny |= ffs.Journal.WriteData(DataScope.All).IsOk && ffs.DirtyFiles.PagesWritten > before;
        }

        return wroteAny;
    }

    private static void Serve()
    {
        while (true)
        {
            int ticket = s_wanted.Ticket;
            s_isAwake.Store(false);
            foreach (FastFileSystem ffs in s_served)
                ffs.DoBackgroundWork();
            StorageReclaim.RefillReserve();
            _ = s_wanted.Wait(
                ticket, s_served.Length == 0 ? Deadline.Never : Deadline.AfterMilliseconds(TickMilliseconds));
        }
    }
}
