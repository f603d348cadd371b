using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>
/// The allocator of physical frames. Each frame is counted, and returns here when its last <see cref="Page"/> is
/// released. Ordinary allocations leave a reserve, so that user programs cannot starve the kernel's heap or its disks.
/// </summary>
public static class Frames
{
    private const int Batch = 32;
    private const int CacheLimit = 4 * Batch;

    private static Pa s_table;
    private static int s_tableLength;
    private static FramePool s_pool = null!;
    private static FrameCache[] s_caches = null!;
    private static Atomic<int> s_runtimeCount;

    /// <summary>How many frames the allocator manages.</summary>
    public static int TotalCount { get; private set; }

    /// <summary>How many are free, the reserve included. Exact only while nobody allocates.</summary>
    public static int FreeCount
    {
        get
        {
            int count = s_pool.Count;
            foreach (ref FrameCache cache in s_caches.AsSpan())
                count += cache.Free.Count;
            return count;
        }
    }

    /// <summary>How many free frames ordinary allocations must leave.</summary>
    internal static int ReserveCount { get; private set; }

    /// <summary>A cheap and slightly low estimate of how many ordinary allocations would succeed now.</summary>
    internal static int AvailableCount => s_pool.Count - ReserveCount;

    /// <summary>Frames of the managed heap and of kernel stacks, which come and go with collections.</summary>
    internal static int RuntimeCount => s_runtimeCount.Load();

    /// <summary>Frames that pages own: the figure that a leak raises.</summary>
    internal static int InUseCount => TotalCount - FreeCount - RuntimeCount;

    /// <summary>
    /// Asked to free about so many frames when memory is short, and returns how many it freed. It runs on the thread
    /// that allocates, which may hold any sleeping lock, so it may only try locks.
    /// </summary>
    internal static Func<int, int>? Reclaim { get; set; }

    /// <summary>A frame of zeroes that is never written or freed. Untouched memory maps it until its first store.</summary>
    internal static Pa Zero { get; private set; }

    /// <summary>Allocates a frame, whose old contents the caller must overwrite.</summary>
    public static bool TryAllocate(out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Adopt(TakeOrdinary(), out page, file, line);

    /// <summary>Allocates a frame of zeroes.</summary>
    public static bool TryAllocateZeroed(out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        if (!TryAllocate(out page, file, line))
            return false;
        Machine.Mmu.ZeroFrame(page.Address);
        return true;
    }

    /// <summary>
    /// Whether memory is left above the reserve, after dropping cache if need be. Ask before growing the heap for a
    /// program, because the heap itself may take the reserve.
    /// </summary>
    internal static bool HasHeadroom()
    {
        while (AvailableCount <= 0)
        {
            if (!(Reclaim?.Invoke(2 * Batch) > 0))
                return false;
        }

        return true;
    }

    /// <summary>Allocates from the reserve if need be. For work that frees memory in the end, such as write-back.</summary>
    internal static bool TryAllocateReserved(out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        int frame = TakeCachedOrReclaim(ThreadBase.Current);
        return Adopt(frame != 0 ? frame : TakeFromPool(keep: ReserveCount / 2), out page, file, line);
    }

    /// <summary>Allocates for the heap, from the reserve if need be. Any context may call it.</summary>
    internal static bool TryAllocateForRuntime(out Pa address) => AdoptForRuntime(TakeFromPool(keep: 0), out address);

    /// <summary>Allocates for a kernel stack. Programs can ask for threads, so it leaves the reserve.</summary>
    internal static bool TryAllocateForStack(out Pa address) => AdoptForRuntime(TakeOrdinary(), out address);

    internal static void FreeForRuntime(Pa address)
    {
        s_runtimeCount.FetchSub(1);
        GiveToPool((int)address.FrameNumber);
    }

    /// <summary>Takes over the given page-aligned ranges, in ascending order. Frame zero must not be among them.</summary>
    internal static void Initialize(PhysicalRange[] ranges)
    {
        s_tableLength = (int)ranges[^1].End.FrameNumber;
        ulong tableBytes = new Va((ulong)s_tableLength * sizeof(long)).PageUp().Value;
        int host = Array.FindIndex(ranges, range => range.Length >= tableBytes);
        s_table = ranges[host].Start;
        ranges[host] = ranges[host] with { Start = s_table + tableBytes };
        PhysicalMemory.Array<FrameInfo>(s_table, s_tableLength).Clear();

        s_caches = new FrameCache[Machine.MaxCpus];
        s_pool = new FramePool(ranges);
        TotalCount = s_pool.Count;
        ReserveCount = Math.Clamp(TotalCount / 16, 2048, 16384);
        FrameSites.Start();

        int zero = TakeFromPool(keep: 0);
        Info(zero).Count.GetMut() = 1;
        Zero = AddressOf(zero);
        PhysicalMemory.Bytes(Zero, Page.Size).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static ref FrameInfo Info(int frame) => ref PhysicalMemory.Array<FrameInfo>(s_table, s_tableLength)[frame];

    internal static void Release(int frame)
    {
        int before = Info(frame).Count.FetchSub(1);
        if (before == 1)
        {
            Free(frame);
        }
        else if (before <= 0)
        {
            Info(frame).Count.FetchAdd(1);
            KernelBugException.Throw("A page was released twice.");
        }
    }

    private static Pa AddressOf(int frame) => new((ulong)frame * Page.Size);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Adopt(int frame, out Page page, string file, int line)
    {
        page = Page.FromRaw(AddressOf(frame));
        if (frame == 0)
            return false;
        ref FrameInfo info = ref Info(frame);
        info.Count.GetMut() = 1;
        if (Checks.Enabled)
            info.Link = FrameSites.Allocated(new SourceSite(file, line));
        return true;
    }

    private static bool AdoptForRuntime(int frame, out Pa address)
    {
        if (frame != 0)
            s_runtimeCount.FetchAdd(1);
        address = AddressOf(frame);
        return frame != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeOrdinary()
    {
        ThreadBase current = ThreadBase.Current;
        return current.FailAllocationIn > 0 && --current.FailAllocationIn == 0 ? 0 : TakeCachedOrReclaim(current);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeCachedOrReclaim(ThreadBase current)
    {
        int frame = TakeCached();
        while (frame == 0 && current.MaskDepth == 0 && Reclaim?.Invoke(2 * Batch) > 0)
            frame = TakeCached();
        return frame;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeCached()
    {
        ref FrameCache cache = ref s_caches[Machine.Processor.Index];
        if (!cache.TryEnter())
            return TakeFromPool(keep: ReserveCount);
        if (cache.Free.Count == 0)
            s_pool.Take(ref cache.Free, Batch, keep: ReserveCount);
        int frame = cache.Free.Count > 0 ? cache.Free.Pop() : 0;
        cache.Exit();
        return frame;
    }

    private static void Free(int frame)
    {
        if (Checks.Enabled)
            FrameSites.Freed(Info(frame).Link);

        // While the reserve is short, freed frames refill it instead of going straight back to programs.
        ref FrameCache cache = ref s_caches[Machine.Processor.Index];
        if (AvailableCount <= 0 || !cache.TryEnter())
        {
            GiveToPool(frame);
            return;
        }

        cache.Free.Push(frame);
        if (cache.Free.Count > CacheLimit)
            s_pool.Give(ref cache.Free, 2 * Batch);
        cache.Exit();
    }

    private static int TakeFromPool(int keep)
    {
        FrameList one = default;
        s_pool.Take(ref one, 1, keep);
        return one.Count > 0 ? one.Pop() : 0;
    }

    private static void GiveToPool(int frame)
    {
        FrameList one = default;
        one.Push(frame);
        s_pool.Give(ref one, 1);
    }
}
