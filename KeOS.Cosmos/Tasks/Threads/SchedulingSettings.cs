namespace KeOS.Cosmos.Tasks;

/// <summary>What a thread has asked of the scheduler. The default is an ordinary thread of niceness zero.</summary>
/// <param name="Policy">Whether it is an ordinary or a real-time thread, and of which kind.</param>
/// <param name="RealTimePriority">Positive for a real-time thread, and zero for an ordinary one. Higher wins.</param>
/// <param name="Niceness">Sets an ordinary thread's weight. A nicer thread gets less.</param>
/// <param name="ResetsOnFork">Whether its children lose a real-time policy and a negative niceness.</param>
internal readonly record struct SchedulingSettings(
    SchedulingPolicy Policy = SchedulingPolicy.Normal,
    byte RealTimePriority = 0,
    sbyte Niceness = 0,
    bool ResetsOnFork = false)
{
    public const int LeastNice = -20;
    public const int Nicest = 19;
    public const int UsualWeight = 1024;

    /// <summary>The highest that a program may ask for. Drivers' interrupt threads are one above it.</summary>
    public const int HighestRealTimePriority = 99;

    public bool IsRealTime => RealTimePriority > 0;

    public SchedulingSettings ForChild =>
        !ResetsOnFork ? this : IsRealTime ? default : new(Policy, Niceness: Math.Max(Niceness, (sbyte)0));

    // Each step of niceness divides the weight by 1.25, which moves about a tenth of a CPU between two threads.
    private static ReadOnlySpan<int> Weights =>
    [
        88818, 71054, 56843, 45475, 36380, 29104, 23283, 18626, 14901, 11921,
        9537, 7629, 6104, 4883, 3906, 3125, 2500, 2000, 1600, 1280,
        1024, 819, 655, 524, 419, 336, 268, 215, 172, 137,
        110, 88, 70, 56, 45, 36, 29, 23, 18, 15,
    ];

    public static SchedulingSettings For(Urgency urgency) => urgency == Urgency.Interrupt
        ? new(SchedulingPolicy.Fifo, HighestRealTimePriority + 1)
        : new(Niceness: LeastNice);

    /// <summary>
    /// Threads share a CPU in proportion to their weights. A real-time thread counts as the heaviest.
    /// </summary>
    public int ComputeWeight() =>
        Weights[(IsRealTime ? LeastNice : Policy == SchedulingPolicy.Idle ? Nicest : Niceness) - LeastNice];
}
