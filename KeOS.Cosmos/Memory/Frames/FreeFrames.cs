using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>
/// The frames that nobody has: a cache for each CPU in front of one pool. Frames move between them in batches, so CPUs
/// seldom meet at the pool's lock. The reserve is the part of the pool that caches may not take.
/// </summary>
internal static class FreeFrames
{
    private const int Batch = 64;
    private const int CacheLimit = 8 * Batch;

    private static FramePool s_pool = null!;
    private static FrameCache[] s_caches = null!;

    public static int Reserve { get; private set; }

    /// <summary>
    /// Calls that may keep memory are refused while fewer frames than this lie above the reserve. That leaves room for
    /// a call that doubles a large table, and for the page faults that a refused program needs to clean up.
    /// </summary>
    public static int Margin { get; private set; }

    public static int AboveReserve => s_pool.Count - Reserve;

    private static bool IsLow => AboveReserve < Margin;

    public static int Count
    {
        get
        {
            int count = s_pool.Count;
            foreach (ref FrameCache cache in s_caches.AsSpan())
                count += cache.Free.Count;
            return count;
        }
    }

    public static void Initialize(PhysicalRange[] ranges)
    {
        s_caches = new FrameCache[Machine.MaxCpus];
        s_pool = new FramePool(ranges);
        Reserve = Math.Clamp(s_pool.Count / 16, 2048, 16384);
        Margin = Math.Clamp(s_pool.Count / 128, 512, 8192);
    }

    /// <summary>Fills the start of the span without touching the reserve, and returns how many it found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Take(Span<Page> pages)
    {
        ref FrameCache cache = ref s_caches[Machine.Processor.Index];
        if (!cache.TryEnter())
            return TakeFromPool(pages, keep: Reserve);
        if (cache.Free.Count < pages.Length)
            Withdraw(ref cache.Free, Math.Max(pages.Length, Batch), keep: Reserve);
        int count = cache.Free.PopInto(pages);
        cache.Exit();
        return count;
    }

    /// <summary>Takes consecutive frames whose numbers lie below a limit, without touching the reserve.</summary>
    public static bool TryTakeRun(int count, int limit, out Pa start) =>
        s_pool.TryTakeRun(count, limit, keep: Reserve, out start);

    public static int TakeFromPool(Span<Page> pages, int keep)
    {
        FrameList taken = default;
        Withdraw(ref taken, pages.Length, keep);
        return taken.PopInto(pages);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Give(ref FrameList frames)
    {
        // While the pool is short, freed frames go where every CPU can get them, and refill the reserve.
        ref FrameCache cache = ref s_caches[Machine.Processor.Index];
        if (IsLow || !cache.TryEnter())
        {
            GiveToPool(ref frames);
            return;
        }

        if (cache.Free.Count + frames.Count > CacheLimit)
            GiveToPool(ref frames.Count > CacheLimit ? ref frames : ref cache.Free);
        cache.Free.Absorb(ref frames);
        cache.Exit();
    }

    public static void GiveToPool(ref FrameList frames) => s_pool.Give(ref frames);

    /// <summary>Returns the caches' frames to the pool, and says whether there were any.</summary>
    public static bool DrainCaches()
    {
        FrameList drained = default;
        foreach (ref FrameCache cache in s_caches.AsSpan())
        {
            if (cache.Free.Count == 0 || !cache.TryEnter())
                continue;
            drained.Absorb(ref cache.Free);
            cache.Exit();
        }

        if (drained.Count == 0)
            return false;
        GiveToPool(ref drained);
        return true;
    }

    private static void Withdraw(ref FrameList destination, int wanted, int keep)
    {
        s_pool.Take(ref destination, wanted, keep);
        if (IsLow)
            Shortage.IsNear = true;
    }
}
