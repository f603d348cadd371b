namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A real-time thread's place in the line of its priority. It draws a new number when it wakes or yields, and keeps its
/// number when it is preempted, so that it goes on before its equals.
/// </summary>
internal struct RealTimeTurn
{
    /// <summary>The length of a turn under <see cref="SchedulingPolicy.RoundRobin"/>.</summary>
    public const int TicksPerTurn = 25;

    private const int NumberBits = 56;

    private static long s_lastNumber;

    private long _number;
    private int _ticks;

    /// <summary>The thread of the least rank runs: the highest priority, and within it the earliest number.</summary>
    public static long RankOf(KernelThread thread) =>
        thread.Turn._number - ((long)thread.Settings.RealTimePriority << NumberBits);

    public void GoToBack() => (_number, _ticks) = (Interlocked.Increment(ref s_lastNumber), 0);

    public void CountTick()
    {
        if (++_ticks >= TicksPerTurn)
            GoToBack();
    }
}
