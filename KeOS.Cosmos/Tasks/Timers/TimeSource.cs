namespace KeOS.Cosmos.Tasks;

/// <summary>A clock that programs can read, sleep on and set timers by.</summary>
internal readonly struct TimeSource
{
    // Looking more often than this at a CPU clock that may be standing still would keep the machine busy.
    private const long ShortestCpuWait = 1_000_000;

    private readonly bool _isTimeOfDay;
    private readonly Process? _process;
    private readonly UserThread? _thread;

    private TimeSource(bool isTimeOfDay, Process? process, UserThread? thread) =>
        (_isTimeOfDay, _process, _thread) = (isTimeOfDay, process, thread);

    public static TimeSource SinceBoot => default;

    public static TimeSource TimeOfDay => new(isTimeOfDay: true, null, null);

    public bool CountsCpuTime => _process is not null || _thread is not null;

    public long Now => _process is null ? NowLocked : Read(_process.Usage);

    /// <summary>For a caller that holds <see cref="Process.Lock"/>.</summary>
    public long NowLocked =>
        _process is not null ? Read(_process.UsageLocked)
        : _thread?.Kernel.CpuNanoseconds ?? (_isTimeOfDay ? Clock.UnixNanoseconds : Clock.Nanoseconds);

    private bool CountsOnlyUserTime { get; init; }

    public static TimeSource CpuOf(Process process) => new(isTimeOfDay: false, process, null);

    public static TimeSource UserTimeOf(Process process) => CpuOf(process) with { CountsOnlyUserTime = true };

    public static TimeSource CpuOf(UserThread thread) => new(isTimeOfDay: false, null, thread);

    /// <summary>Adds without overflow: the largest time means never.</summary>
    public static long Add(long time, long delay) => delay > long.MaxValue - time ? long.MaxValue : time + delay;

    /// <summary>The first moment at which this clock can have advanced so far. Look again then.</summary>
    public Deadline EarliestAfter(long nanoseconds)
    {
        if (_process is not null)
            nanoseconds /= Machine.Processor.Count;
        return Deadline.AfterNanoseconds(Math.Max(nanoseconds, CountsCpuTime ? ShortestCpuWait : 0));
    }

    public Deadline EarliestAt(long time) => time == long.MaxValue ? Deadline.Never : EarliestAfter(time - Now);

    private long Read(ResourceUsage usage) => CountsOnlyUserTime ? usage.UserNanoseconds : usage.CpuNanoseconds;
}
