namespace KeOS.Cosmos.Linux;

/// <summary>Linux's <c>struct timeval</c>.</summary>
internal readonly record struct Timeval(long Seconds, long Microseconds)
{
    public const long NanosecondsPerMicrosecond = 1000;

    private const long MicrosecondsPerSecond = 1_000_000;

    public static Timeval From(long nanoseconds)
    {
        var time = Timespec.From(nanoseconds);
        return new Timeval(time.Seconds, time.Nanoseconds / NanosecondsPerMicrosecond);
    }

    /// <summary>Reads a time that may not be negative.</summary>
    public static Result<long> ReadNanoseconds(Va source) =>
        UserMemory.Read<Timeval>(source).Fails(out Timeval time, out KernelError error) ? error : time.ToNanoseconds();

    public Result<long> ToNanoseconds() => Microseconds is < 0 or >= MicrosecondsPerSecond
        ? KernelError.InvalidArgument
        : new Timespec(Seconds, Microseconds * NanosecondsPerMicrosecond).ToNanoseconds();
}
