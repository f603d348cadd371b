namespace KeOS.Cosmos.Storage;

/// <summary>A time since 1970 began, in UTC.</summary>
internal readonly record struct Timestamp(long Seconds, int Nanoseconds)
{
    public static Timestamp Now
    {
        get
        {
            (long seconds, long nanoseconds) = Math.DivRem(Clock.CoarseUnixNanoseconds, Clock.NanosecondsPerSecond);
            return new Timestamp(seconds, (int)nanoseconds);
        }
    }
}
