namespace KeOS.Cosmos.Tasks;

/// <summary>The timers of one process. Guarded by <see cref="Process.Lock"/>.</summary>
internal sealed class ProcessTimers(Process process)
{
    /// <summary>Real time, user time and CPU time: Linux's <c>ITIMER_</c> constants are 0 to 2.</summary>
    public const int ItimerCount = 3;

    private const int MaxPosixTimersInSystem = 4096;

    private static int s_posixCount;

    private readonly IntervalTimer?[] _itimers = new IntervalTimer?[ItimerCount];
    private readonly Dictionary<int, IntervalTimer> _posix = [];
    private IntervalTimer? _softCpuLimit;
    private IntervalTimer? _hardCpuLimit;
    private int _nextId;

    public IntervalTimer Itimer(int which) => _itimers[which] ??= which switch
    {
        0 => Create(TimeSource.SinceBoot, Signal.Alarm),
        1 => Create(TimeSource.UserTimeOf(process), Signal.VirtualAlarm),
        _ => Create(TimeSource.CpuOf(process), Signal.Profile),
    };

    /// <summary>Makes a POSIX timer. Without a value, its signal carries the timer's id.</summary>
    public Result<int> Add(TimeSource clock, Signal signal, ulong? value, UserThread? thread)
    {
        if (s_posixCount == MaxPosixTimersInSystem)
            return KernelError.WouldBlock;
        while (_posix.ContainsKey(_nextId))
            _nextId = (_nextId + 1) & int.MaxValue;

        int id = _nextId;
        _nextId = (_nextId + 1) & int.MaxValue;
        var info =
            new SignalInfo { Signal = signal, Code = SignalCode.Timer, TimerId = id, Value = value ?? (ulong)id };
        _posix.Add(id, new IntervalTimer(process, thread, clock, info));
        s_posixCount++;
        return id;
    }

    public IntervalTimer? Find(int id) => _posix.GetValueOrDefault(id);

    public Result Delete(int id)
    {
        if (!_posix.Remove(id, out IntervalTimer? timer))
            return KernelError.InvalidArgument;
        timer.Set(0, 0);
        s_posixCount--;
        return Result.Ok;
    }

    /// <summary>Past the soft limit the process gets SIGXCPU each second, and at the hard limit it is killed.</summary>
    public void ApplyCpuLimit(Limit seconds)
    {
        _hardCpuLimit ??= Create(TimeSource.CpuOf(process), Signal.Kill);
        _softCpuLimit ??= Create(TimeSource.CpuOf(process), Signal.CpuLimit);
        _hardCpuLimit.Set(ExpiryOf(seconds.Hard), 0);
        _softCpuLimit.Set(seconds.Soft == seconds.Hard ? 0 : ExpiryOf(seconds.Soft), Clock.NanosecondsPerSecond);

        static long ExpiryOf(ulong limit) =>
            limit > int.MaxValue ? 0 : Math.Max((long)limit * Clock.NanosecondsPerSecond, 1);
    }

    /// <summary>The others outlive <c>execve</c>.</summary>
    public void DeletePosixTimers()
    {
        foreach (IntervalTimer timer in _posix.Values)
            timer.Set(0, 0);
        s_posixCount -= _posix.Count;
        _posix.Clear();
    }

    public void StopAll()
    {
        DeletePosixTimers();
        foreach (IntervalTimer? timer in _itimers)
            timer?.Set(0, 0);
        _softCpuLimit?.Set(0, 0);
        _hardCpuLimit?.Set(0, 0);
    }

    private IntervalTimer Create(TimeSource clock, Signal signal) =>
        new(process, thread: null, clock, SignalInfo.FromKernel(signal));
}
