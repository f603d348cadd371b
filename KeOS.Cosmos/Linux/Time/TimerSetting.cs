namespace KeOS.Cosmos.Linux;

/// <summary>Linux's <c>struct itimerspec</c>.</summary>
internal readonly record struct TimerSetting(Timespec Interval, Timespec Value)
{
    public static TimerSetting From((long Remaining, long Interval) state) =>
        new(Timespec.From(state.Interval), Timespec.From(state.Remaining));

    public static Result<(long Time, long Interval)> Read(Va source) =>
        UserMemory.Read<TimerSetting>(source).Fails(out TimerSetting setting, out KernelError error) ||
        setting.Value.ToNanoseconds().Fails(out long time, out error) ||
        setting.Interval.ToNanoseconds().Fails(out long interval, out error)
            ? error
            : (time, interval);
}
