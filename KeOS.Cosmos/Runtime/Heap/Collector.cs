using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// A stop-the-world marking collector that never moves an object.
/// <list type="bullet">
/// <item>Each collection starts a new epoch. An object is alive exactly when its stamp is the present epoch, so marks
/// need no clearing and cells no sweeping: the allocator reuses whatever has an older stamp.</item>
/// <item>Fields are traced precisely. Any word on a stack, saved registers included, keeps the object it points
/// into.</item>
/// <item>A thread can be stopped at any instruction at which interrupts are on.</item>
/// </list>
/// </summary>
internal static unsafe class Collector
{
    private const long SmallestBudget = 4 << 20;
    private const long LargestBaseBudget = 32 << 20;

    private static int s_isCollecting;
    private static uint s_count;
    private static long s_budget;
    private static int s_allocationsSinceStress;

    /// <summary>Never zero, which is the stamp of a cell that was never used.</summary>
    public static uint Epoch => s_count + 1;

    public static long Count => s_count;

    /// <summary>When positive, a collection is forced after this many allocations. For finding bugs.</summary>
    public static int StressPeriod { get; set; }

    public static long LiveBytes { get; private set; }

    public static long TotalPauseNanoseconds { get; private set; }

    public static long LongestPauseNanoseconds { get; set; }

    public static bool IsDue() =>
        Blocks.BytesHandedOut > Math.Max(s_budget, SmallestBudget)
        || (StressPeriod > 0 && ++s_allocationsSinceStress >= StressPeriod);

    /// <summary>Collects, or waits for the collection that another CPU has begun. It never sleeps.</summary>
    public static void Collect(bool isMemoryShort = false)
    {
        using (Interrupts.Mask())
        {
            if (Interlocked.Exchange(ref s_isCollecting, 1) == 0)
            {
                CollectAlone(isMemoryShort);
                Volatile.Write(ref s_isCollecting, 0);
                return;
            }
        }

        while (Volatile.Read(ref s_isCollecting) != 0)
            Machine.Processor.Relax();
    }

    /// <summary>Returns after a collection that began after this call did.</summary>
    public static void CollectAfresh()
    {
        while (Volatile.Read(ref s_isCollecting) != 0)
            Machine.Processor.Relax();
        Collect();
    }

    /// <summary>For tests: runs work while the other CPUs are held as they are for a collection.</summary>
    public static void WithTheWorldStopped(Action work)
    {
        while (true)
        {
            using InterruptMask mask = Interrupts.Mask();
            if (Interlocked.Exchange(ref s_isCollecting, 1) != 0)
                continue;
            World.Stop();
            work();
            World.Resume();
            Volatile.Write(ref s_isCollecting, 0);
            return;
        }
    }

    private static void CollectAlone(bool isMemoryShort)
    {
        long start = Clock.Nanoseconds;
        World.Stop();
        s_count++;
        s_allocationsSinceStress = 0;
        Allocator.RetireBlocks();

        Marker.Begin();
        MarkStacks();
        bool hasFinalizers = Handles.Trace();
        LiveBytes = Marker.MarkedBytes;
        Blocks.Sweep();

        // Marking costs in proportion to what is alive, so the pauses grow apart as they grow longer.
        s_budget = Math.Max(Math.Min((long)Frames.TotalCount * Page.Size / 32, LargestBaseBudget), LiveBytes);
        Blocks.Trim(bytesToKeep: isMemoryShort ? 0 : s_budget);
        World.Resume();

        long pause = Clock.Nanoseconds - start;
        TotalPauseNanoseconds += pause;
        LongestPauseNanoseconds = Math.Max(LongestPauseNanoseconds, pause);
        Trace.End(Trace.IsOn ? start : 0, TraceKind.Collection, s_count);
        if (hasFinalizers)
            Finalization.Wake();
    }

    private static void MarkStacks()
    {
        // Our callers' values may live in preserved registers alone; this puts them on the stack.
        Frame registers;
        Instructions.CaptureFrame(&registers);
        StackHeader.Current->SavedStackPointer = (nuint)registers.StackPointer;

        for (int slot = 0; slot < ThreadStacks.SlotsTouched; slot++)
        {
            StackHeader* header = ThreadStacks.HeaderIfMapped(slot);
            if (header is null || header->SavedStackPointer == 0)
                continue;
            for (nuint* word = (nuint*)header->SavedStackPointer; word < header + 1; word++)
                Marker.MarkAmbiguous(*word);
        }
    }
}
