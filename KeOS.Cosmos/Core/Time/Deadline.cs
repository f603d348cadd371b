namespace KeOS.Cosmos.Core;

/// <summary>The moment on <see cref="Clock.Nanoseconds"/> at which a wait gives up.</summary>
public readonly record struct Deadline(long Nanoseconds)
{
    /// <summary>A wait without end.</summary>
    public static Deadline Never => new(long.MaxValue);

    /// <summary>Whether the wait has no end.</summary>
    public bool IsNever => Nanoseconds == long.MaxValue;

    /// <summary>Whether the moment has come.</summary>
    public bool HasPassed => !IsNever && Clock.Nanoseconds >= Nanoseconds;

    /// <summary>Some time from now.</summary>
    public static Deadline After(TimeSpan delay) =>
        delay.Ticks >= long.MaxValue / TimeSpan.NanosecondsPerTick
            ? Never
            : AfterNanoseconds(Math.Max(delay.Ticks, 0) * TimeSpan.NanosecondsPerTick);

    /// <summary>So many milliseconds from now.</summary>
    public static Deadline AfterMilliseconds(long delay) => After(TimeSpan.FromMilliseconds(delay));

    internal static Deadline AfterNanoseconds(long delay)
    {
        long now = Clock.Nanoseconds;
        return delay >= long.MaxValue - now ? Never : new Deadline(now + delay);
    }
}
