namespace KeOS.Cosmos.Tasks;

/// <summary>What a thread or process has used. Time in the kernel is not told apart from time in user mode.</summary>
internal readonly record struct ResourceUsage(long CpuNanoseconds, long PageFaults, long PeakResidentPages)
{
    /// <summary>The unit of <c>times</c> and of the times in /proc.</summary>
    public const int TicksPerSecond = 100;

    public const long NanosecondsPerTick = Clock.NanosecondsPerSecond / TicksPerSecond;

    public static ResourceUsage operator +(ResourceUsage left, ResourceUsage right) => new(
        left.CpuNanoseconds + right.CpuNanoseconds,
        left.PageFaults + right.PageFaults,
        Math.Max(left.PeakResidentPages, right.PeakResidentPages));
}
