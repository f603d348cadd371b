using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

// Invariants:
// - A frame's count is the number of Page values and page table entries that own it. A free frame's is zero, and so is
//   that of a frame of the heap or of a kernel stack.
// - The heap and interrupt handlers come here, so nothing here has a static constructor or allocates.

/// <summary>
/// The allocator of physical frames. Each frame is counted, and returns here when its last <see cref="Page"/> is
/// released. Ordinary allocations leave a reserve, so that user programs cannot starve the kernel's heap or its disks.
/// </summary>
public static class Frames
{
    private const int ReclaimBatch = 128;

    private static Pa s_table;
    private static int s_tableLength;
    private static Atomic<int> s_runtimeCount;

    /// <summary>How many frames the allocator manages.</summary>
    public static int TotalCount { get; private set; }

    /// <summary>How many are free, the reserve included. Exact only while nobody allocates.</summary>
    public static int FreeCount => FreeFrames.Count;

    /// <summary>How many free frames ordinary allocations must leave.</summary>
    internal static int ReserveCount => FreeFrames.Reserve;

    /// <summary>A cheap and slightly low estimate of how many ordinary allocations would succeed now.</summary>
    internal static int AvailableCount => FreeFrames.AboveReserve;

    /// <summary>Frames of the managed heap and of kernel stacks, which come and go with collections.</summary>
    internal static int RuntimeCount => s_runtimeCount.Load();

    /// <summary>Frames that pages own: the figure that a leak raises.</summary>
    internal static int InUseCount => TotalCount - FreeCount - RuntimeCount;

    /// <summary>Null until there are caches.</summary>
    internal static IMemoryRelief? Relief { get; private set; }

    /// <summary>
    /// A frame of zeroes that is never written or freed. Untouched memory maps it until its first store.
    /// </summary>
    internal static Pa Zero { get; private set; }

    /// <summary>What is known of each frame, by its number.</summary>
    internal static Span<FrameInfo> Table
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => PhysicalMemory.Array<FrameInfo>(s_table, s_tableLength);
    }

    /// <summary>Allocates a frame, whose old contents the caller must overwrite.</summary>
    public static bool TryAllocate(out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        page = default;
        return AllocateSome(new Span<Page>(ref page), file, line) > 0;
    }

    /// <summary>Allocates a frame of zeroes.</summary>
    public static bool TryAllocateZeroed(
        out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        if (!TryAllocate(out page, file, line))
            return false;
        Machine.Mmu.ZeroFrame(page.Address);
        return true;
    }

    /// <summary>
    /// Fills the start of a span with frames, and returns how many: at least one, unless memory is out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static int AllocateSome(
        Span<Page> pages, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Adopt(pages[..TakeOrdinary(pages)], file, line);

    /// <summary>
    /// Whether memory is left above the reserve, after dropping cache if need be. Ask before growing the heap for a
    /// program, because the heap itself may take the reserve.
    /// </summary>
    internal static bool HasHeadroom()
    {
        while (AvailableCount <= 0)
        {
            if (!TryFindMore(ThreadBase.Current))
                return false;
        }

        return true;
    }

    /// <summary>Whether the heap can grow by so many frames for a program without touching the reserve.</summary>
    internal static bool HasSpare(int count)
    {
        while (FreeCount - ReserveCount < count)
        {
            if (Reclaim(count) == 0)
                return false;
        }

        return true;
    }

    /// <summary>
    /// Allocates from the reserve if need be. For work that frees memory in the end, such as write-back.
    /// </summary>
    public static bool TryAllocateReserved(
        out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        page = default;
        var one = new Span<Page>(ref page);
        return (TakeOrReclaim(one, ThreadBase.Current) > 0 || FreeFrames.TakeFromPool(one, keep: ReserveCount / 2) > 0)
            && Adopt(one, file, line) > 0;
    }

    /// <summary>Whether <see cref="TryAllocateReserved"/> could give so many frames now.</summary>
    public static bool CanAllocateReserved(int count) => AvailableCount + (ReserveCount / 2) > count;

    /// <summary>Allocates consecutive frames that end at or below a limit, each with a count of its own.</summary>
    internal static bool TryAllocateRun(
        int count, ulong limit, out Pa start, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        while (!FreeFrames.TryTakeRun(count, (int)Math.Min(limit / Page.Size, (ulong)s_tableLength), out start))
        {
            if (!FreeFrames.DrainCaches() && Reclaim(Math.Max(count, TotalCount / 8)) == 0)
                return false;
        }

        for (int index = 0; index < count; index++)
            Adopt([Page.FromRaw(start + ((ulong)index * Page.Size))], file, line);
        return true;
    }

    internal static void UseRelief(IMemoryRelief relief) =>
        Relief = Relief is null ? relief : throw new KernelBugException("Memory has its relief already.");

    /// <summary>Frees about so many frames of clean cache without waiting, and returns how many it freed.</summary>
    public static int Reclaim(int wanted) => Relief?.DropCache(wanted) ?? 0;

    /// <summary>Allocates for the heap, from the reserve if need be. Any context may call it.</summary>
    internal static bool TryAllocateForRuntime(out Pa address)
    {
        Page page = default;
        FreeFrames.TakeFromPool(new Span<Page>(ref page), keep: 0);
        return AdoptForRuntime(page, out address);
    }

    /// <summary>Allocates for a kernel stack. Programs can ask for threads, so it leaves the reserve.</summary>
    internal static bool TryAllocateForStack(out Pa address)
    {
        Page page = default;
        TakeOrdinary(new Span<Page>(ref page));
        return AdoptForRuntime(page, out address);
    }

    internal static void FreeForRuntime(Pa address)
    {
        s_runtimeCount.FetchSub(1);
        FrameList one = default;
        one.Push(Table, (int)address.FrameNumber);
        FreeFrames.GiveToPool(ref one);
    }

    /// <summary>
    /// Takes over the given page-aligned ranges, in ascending order. Frame zero must not be among them.
    /// </summary>
    internal static void Initialize(PhysicalRange[] ranges)
    {
        s_tableLength = (int)ranges[^1].End.FrameNumber;
        ulong tableBytes = new Va((ulong)s_tableLength * sizeof(long)).PageUp().Value;
        int host = Array.FindIndex(ranges, range => range.Length >= tableBytes + Page.Size);
        s_table = ranges[host].Start;
        Zero = s_table + tableBytes;
        ranges[host] = ranges[host] with { Start = Zero + Page.Size };
        PhysicalMemory.Bytes(s_table, (int)tableBytes + Page.Size).Clear();
        Table[(int)Zero.FrameNumber].Count = 1;

        FreeFrames.Initialize(ranges);
        TotalCount = FreeCount;
        FrameSites.Start();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Adopt(Span<Page> pages, string file, int line)
    {
        Span<FrameInfo> table = Table;
        foreach (Page page in pages)
        {
            ref FrameInfo info = ref table[(int)page.Address.FrameNumber];
            info.Count.GetMut() = 1;
            if (Checks.Enabled)
                info.Link = FrameSites.Allocated(new SourceSite(file, line));
        }

        return pages.Length;
    }

    private static bool AdoptForRuntime(Page page, out Pa address)
    {
        if (!page.IsEmpty)
            s_runtimeCount.FetchAdd(1);
        address = page.Address;
        return !page.IsEmpty;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeOrdinary(Span<Page> pages)
    {
        ThreadBase current = ThreadBase.Current;
        return current.FailAllocationIn > 0 && --current.FailAllocationIn == 0 ? 0 : TakeOrReclaim(pages, current);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeOrReclaim(Span<Page> pages, ThreadBase current)
    {
        int count;
        do
            count = FreeFrames.Take(pages);
        while (count == 0 && TryFindMore(current));
        return count;
    }

    private static bool TryFindMore(ThreadBase current) =>
        (current.MaskDepth == 0 && Reclaim(ReclaimBatch) > 0)
        || FreeFrames.DrainCaches()
        || (current.MaskDepth == 0 && HeapShrinker.TryShrink());
}
