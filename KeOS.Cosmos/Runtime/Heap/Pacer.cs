using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Decides when a collection begins, and who takes its steps. The collector's thread takes them when it gets the CPU.
/// If it falls behind, the threads that allocate take them, in proportion to what they allocate. So the heap cannot
/// outrun the collector, whatever the scheduler does.
/// </summary>
internal static class Pacer
{
    private const long SmallestAllowance = 4 << 20;
    private const long LargestBaseAllowance = 32 << 20;

    // A step scans eight times as much, so the heap grows by about an eighth during a collection.
    private const int BytesPerStep = Collector.StepWords;

    private static WaitQueue? s_begun;
    private static long s_allowance;
    private static long s_handedOutAtBegin;
    private static long s_handedOutWhenLive;
    private static long s_stepsAtBegin;
    private static int s_allocationsSinceBegin;

    /// <summary>When positive, a collection is forced after this many allocations. For finding bugs.</summary>
    public static int StressPeriod { get; set; }

    /// <summary>How much may be allocated from the beginning of one collection to that of the next.</summary>
    public static long Allowance => Math.Max(s_allowance, SmallestAllowance);

    /// <summary>What the last collection found alive.</summary>
    public static long LiveBytes { get; private set; }

    public static long BytesInUse => LiveBytes + Blocks.BytesHandedOut - s_handedOutWhenLive;

    private static bool IsStepDue =>
        Blocks.BytesHandedOut - s_handedOutAtBegin > (Collector.IsIdle ? Allowance : BytesPaidFor)
        || (StressPeriod > 0 && s_allocationsSinceBegin >= StressPeriod);

    private static long BytesPaidFor => (Collector.StepCount - s_stepsAtBegin) * BytesPerStep;

    public static void Start()
    {
        s_begun = new WaitQueue();
        _ = KernelThread.Start("collector", CollectInTheBackground).Value;
    }

    /// <summary>Has a thread that holds no spinlock pay for an object, if the collector is behind.</summary>
    public static void Charge(nuint size)
    {
        if (StressPeriod > 0)
            s_allocationsSinceBegin++;
        if (IsStepDue)
            TakeSteps(1 + ((long)size / BytesPerStep));
    }

    public static void BeginCollection()
    {
        (s_handedOutAtBegin, s_stepsAtBegin) = (Blocks.BytesHandedOut, Collector.StepCount);
        s_allocationsSinceBegin = 0;
    }

    /// <summary>
    /// Marking costs in proportion to what is alive, so collections grow apart as they grow longer. Where memory is
    /// plentiful they grow further apart.
    /// </summary>
    public static void Plan(long liveBytes)
    {
        (LiveBytes, s_handedOutWhenLive) = (liveBytes, s_handedOutAtBegin);
        long least = Math.Min((long)Frames.TotalCount * Page.Size / 32, LargestBaseAllowance);
        long spare = ((long)Frames.FreeCount * Page.Size) + ((long)Blocks.SpareCount * Block.Size);
        s_allowance = Math.Max(least, Math.Clamp(spare / 2, liveBytes, 3 * liveBytes));
    }

    private static void TakeSteps(long most)
    {
        uint epoch = Collector.Epoch;
        for (long collection = Collector.Count + 1; most > 0 && Collector.Count < collection && IsStepDue;)
            most -= Collector.TryStep(collection) ? 1 : 0;
        if (Collector.Epoch != epoch)
            s_begun?.WakeAll();
    }

    private static void CollectInTheBackground()
    {
        while (true)
        {
            int ticket = s_begun!.Ticket;
            long collection = Collector.Count + 1;
            if (Collector.IsIdle)
                s_begun.Wait(ticket);
            else
                Collector.TryStep(collection);
        }
    }
}
