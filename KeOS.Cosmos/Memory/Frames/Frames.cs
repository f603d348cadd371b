using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

// Invariants:
// - A frame's count is the number of Page values and page table entries that own it. A free frame's is zero, and so is
//   that of a frame of the heap or of a kernel stack.
// - The heap and interrupt handlers come here, so nothing here has a static constructor or allocates.

/// <summary>
/// The allocator of physical frames. Each frame is counted, and returns here when its last <see cref="Page"/> is
/// released. Ordinary allocations leave a reserve, so that user programs cannot starve the kernel's heap or its disks.
/// When only that is left they may sleep while memory is reclaimed, unless they are made under a spinlock.
/// </summary>
public static class Frames
{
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

    private static int BorrowingFloor => ReserveCount / 4;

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
    /// Allocates from the reserve if need be. For work that frees memory in the end, such as write-back.
    /// </summary>
    public static bool TryAllocateReserved(
        out Page page, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        page = default;
        var one = new Span<Page>(ref page);
        return (TakeOrReclaim(one) > 0 || Borrow(one) > 0) && Adopt(one, file, line) > 0;
    }

    /// <summary>Whether <see cref="TryAllocateReserved"/> could give so many frames now.</summary>
    public static bool CanAllocateReserved(int count) => AvailableCount + ReserveCount - BorrowingFloor > count;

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

    internal static void UseRelief(IMemoryRelief relief)
    {
        if (Relief is not null)
            KernelBugException.Throw("Memory has its relief already.");
        Reclaimer.Start();
        Relief = relief;
    }

    /// <summary>Frees about so many frames of clean cache without waiting, and returns how many it freed.</summary>
    public static int Reclaim(int wanted) => Relief?.DropCache(wanted, mayWait: false) ?? 0;

    /// <summary>How many frames of the reserve the heap must leave when it grows for a thread.</summary>
    internal static int HeapFloor(ThreadBase thread) => thread.OnShortage switch
    {
        ShortagePolicy.TakeAll => 0,
        ShortagePolicy.Borrow => ReserveCount / 16,
        _ => thread.Task is null ? ReserveCount / 8 : ReserveCount / 2,
    };

    /// <summary>
    /// Allocates for the heap, from the reserve down to the thread's <see cref="HeapFloor"/>. Any context may call it.
    /// </summary>
    internal static bool TryAllocateForRuntime(out Pa address)
    {
        // While the machine starts there is no thread to ask about, and no shortage either.
        Page page = default;
        FreeFrames.TakeFromPool(new Span<Page>(ref page), keep: AvailableCount > 0 ? 0 : HeapFloor(ThreadBase.Current));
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
        if (current.FailAllocationIn > 0 && --current.FailAllocationIn == 0)
            return 0;
        int count = FreeFrames.Take(pages);
        return count > 0 ? count : TakeWhenShort(pages, current);
    }

    private static int TakeWhenShort(Span<Page> pages, ThreadBase current)
    {
        while (true)
        {
            int count = TakeOrReclaim(pages);
            if (count > 0 || current.OnShortage == ShortagePolicy.Fail)
                return count;
            if (current.OnShortage >= ShortagePolicy.Borrow)
                return Borrow(pages);
            ShortageOutcome outcome = Shortage.Await(wanted: 1, mayRefuse: true);
            if (outcome != ShortageOutcome.Relieved)
                return outcome == ShortageOutcome.InTheWay ? Borrow(pages) : 0;
        }
    }

    private static int TakeOrReclaim(Span<Page> pages)
    {
        int count;
        do
            count = FreeFrames.Take(pages);
        while (count == 0 && Shortage.TryRelieve(Shortage.Batch));
        return count;
    }

    private static int Borrow(Span<Page> pages)
    {
        Reclaimer.Wake();
        return FreeFrames.TakeFromPool(pages[..1], keep: BorrowingFloor);
    }
}
