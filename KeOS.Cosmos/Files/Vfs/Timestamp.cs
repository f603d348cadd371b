namespace KeOS.Cosmos.Files;

/// <summary>A time since 1970 began, in UTC.</summary>
public readonly record struct Timestamp(long Seconds, int Nanoseconds)
{
    /// <summary>The present, to within a few milliseconds.</summary>
    public static Timestamp Now
    {
        get
        {
            (long seconds, long nanoseconds) = Math.DivRem(Clock.CoarseUnixNanoseconds, Clock.NanosecondsPerSecond);
            return new Timestamp(seconds, (int)nanoseconds);
        }
    }
}
