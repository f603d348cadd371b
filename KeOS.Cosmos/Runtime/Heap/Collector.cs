using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// A collector that marks while the kernel runs, in steps of a fixed size, and never moves an object.
/// <para>
/// Each collection starts a new epoch. An object is black if its stamp is that epoch: it has been marked, or it was
/// made since. It is grey while it waits to be scanned, and white otherwise. The invariant is that <b>no black object
/// points to a white one, and neither does a stack that has been scanned and is not running</b>.
/// </para>
/// <list type="bullet">
/// <item>The write barrier makes grey whatever is stored. It ignores what is overwritten, so the stores that the
/// compiler makes without it, of null and of objects outside the heap, do no harm.</item>
/// <item>The barrier acts after the store. A thread that is preempted in between still has the reference in a
/// register, and so on its stack.</item>
/// <item>Stores to a thread's own stack have no barrier. Instead, once the scan of stacks has begun, a thread scans
/// its own each time it leaves its CPU. Any word on a stack keeps the object that it points into.</item>
/// </list>
/// <para>
/// So if the CPUs are stopped, and their own stacks lead to nothing grey, every white object is garbage. If they lead
/// to more than a step's work, the CPUs go on and the collector tries again later. No object ever turns white during a
/// collection, so it succeeds in the end. The allocator then reuses the cells that have an older stamp.
/// </para>
/// </summary>
internal static class Collector
{
    /// <summary>The work of one step, counted in words of memory to look at.</summary>
    public const int StepWords = 16 * 1024;

    private static int s_isStepping;
    private static volatile Phase s_phase;
    private static volatile uint s_begun;
    private static volatile uint s_marked;
    private static volatile uint s_finished;
    private static int s_callersShortOfMemory;

    private enum Phase
    {
        Idle,
        Marking,
        Sweeping,
        Trimming,
    }

    /// <summary>The stamp of a black object. Never zero, which is the stamp of a cell that was never used.</summary>
    public static uint Epoch => s_begun + 1;

    /// <summary>A cell with an older stamp than this is free. During marking, it is the stamp of white.</summary>
    public static uint OldestLiveEpoch => s_marked + 1;

    /// <summary>This changes only while the world is stopped, so it holds still for masked code.</summary>
    public static bool IsMarking => s_phase == Phase.Marking;

    public static bool IsIdle => s_phase == Phase.Idle;

    public static long Count => s_finished;

    public static long StepCount { get; private set; }

    /// <summary>The time of all steps. Each keeps one CPU from other work, and a few keep them all.</summary>
    public static long TotalPauseNanoseconds { get; private set; }

    public static long LongestPauseNanoseconds { get; set; }

    /// <summary>
    /// Returns after a whole collection that began after this call did. The caller does the work, so it never sleeps.
    /// </summary>
    public static void Collect(bool isMemoryShort = false)
    {
        Interlocked.Add(ref s_callersShortOfMemory, isMemoryShort ? 1 : 0);
        for (uint wanted = s_begun + 1; s_finished < wanted;)
            TryStep(lastCollection: wanted);
        Interlocked.Add(ref s_callersShortOfMemory, isMemoryShort ? -1 : 0);
    }

    /// <summary>
    /// Takes the next step, unless another CPU is taking one or the given collection is over. Any thread that holds no
    /// spinlock may call it. A step cannot be preempted, so no scheduler can leave others waiting for it.
    /// </summary>
    public static bool TryStep(long lastCollection)
    {
        bool hasStepped = false;
        using (Interrupts.Mask())
        {
            if (Interlocked.Exchange(ref s_isStepping, 1) == 0)
            {
                hasStepped = s_finished < lastCollection;
                if (hasStepped)
                    Step();
                Volatile.Write(ref s_isStepping, 0);
            }
        }

        // A caller that tries again has had interrupts on, so the other CPU's step can stop the world.
        if (hasStepped)
            Finalization.WakeIfNeeded();
        else
            Machine.Processor.Relax();
        return hasStepped;
    }

    /// <summary>For tests: runs work while the other CPUs are held as they are for a collection.</summary>
    public static void WithTheWorldStopped(Action work)
    {
        while (true)
        {
            using InterruptMask mask = Interrupts.Mask();
            if (Interlocked.Exchange(ref s_isStepping, 1) != 0)
                continue;
            World.Stop();
            work();
            World.Resume();
            Volatile.Write(ref s_isStepping, 0);
            return;
        }
    }

    private static void Step()
    {
        long start = Clock.Nanoseconds;
        switch (s_phase)
        {
            case Phase.Idle:
                BeginMarking();
                break;
            case Phase.Marking when Marking.TryCatchUp():
                TryEndMarking();
                break;
            case Phase.Sweeping when Sweeper.TrySweep():
                Pacer.Plan(Sweeper.LiveBytes);
                s_phase = Phase.Trimming;
                break;
            case Phase.Trimming when Sweeper.TryTrim(bytesToKeep: s_callersShortOfMemory > 0 ? 0 : Pacer.Allowance):
                s_phase = Phase.Idle;
                s_finished = s_begun;
                break;
        }

        StepCount++;
        long pause = Clock.Nanoseconds - start;
        TotalPauseNanoseconds += pause;
        LongestPauseNanoseconds = Math.Max(LongestPauseNanoseconds, pause);
        Trace.End(Trace.IsOn ? start : 0, TraceKind.Collection, s_begun);
    }

    private static void BeginMarking()
    {
        World.Stop();
        s_begun++;
        s_phase = Phase.Marking;
        WriteBarrier.SwitchOn(whiteStamp: OldestLiveEpoch);
        Allocator.RetireBlocks();
        Marking.Begin();
        Pacer.BeginCollection();
        World.Resume();
    }

    private static void TryEndMarking()
    {
        World.Stop();
        if (Marking.TryEnd())
        {
            WriteBarrier.SwitchOff();
            s_marked = s_begun;
            s_phase = Phase.Sweeping;
            Sweeper.Begin();
        }

        World.Resume();
    }
}
