namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The signals that wait for a thread or a process. An ordinary signal waits at most once; real-time signals and
/// those of POSIX timers queue. Guarded by <see cref="Process.Lock"/>.
/// </summary>
internal struct PendingSignals
{
    private List<(SignalInfo Info, IntervalTimer? Timer)>? _queue;

    /// <summary>How many wait in the whole system. There is one user, and Linux's limit is per user.</summary>
    public static int TotalCount { get; private set; }

    public SignalSet Set { get; private set; }

    public void Add(in SignalInfo info, IntervalTimer? timer)
    {
        (_queue ??= []).Add((info, timer));
        Set |= SignalSet.Of(info.Signal);
        TotalCount++;
    }

    public readonly bool HoldsFromKernel(Signal signal) =>
        Set.Contains(signal) && _queue![IndexOf(signal)].Info.Code == SignalCode.Kernel;

    /// <summary>
    /// Takes the most urgent of the wanted signals: a fault first, then the lowest number, oldest first.
    /// </summary>
    public bool TryTake(SignalSet wanted, out SignalInfo info)
    {
        info = default;
        SignalSet ready = Set & wanted;
        if (ready.IsEmpty)
            return false;

        SignalSet faults = ready & SignalSet.Synchronous;
        Signal signal = (faults.IsEmpty ? ready : faults).First;
        int index = IndexOf(signal);
        (info, IntervalTimer? timer) = _queue![index];
        RemoveAt(index);
        timer?.OnSignalTaken(ref info);
        return true;
    }

    public void Discard(SignalSet unwanted)
    {
        for (int index = (_queue?.Count ?? 0) - 1; index >= 0 && !(Set & unwanted).IsEmpty; index--)
        {
            (SignalInfo info, IntervalTimer? timer) = _queue![index];
            if (!unwanted.Contains(info.Signal))
                continue;
            RemoveAt(index);
            timer?.OnSignalTaken(ref info);
        }
    }

    /// <summary>Withdraws the signal of a timer that is being changed or deleted.</summary>
    public void Discard(IntervalTimer timer)
    {
        for (int index = (_queue?.Count ?? 0) - 1; index >= 0; index--)
        {
            if (_queue![index].Timer == timer)
                RemoveAt(index);
        }
    }

    private void RemoveAt(int index)
    {
        Signal signal = _queue![index].Info.Signal;
        _queue.RemoveAt(index);
        TotalCount--;
        if (IndexOf(signal) < 0)
            Set -= SignalSet.Of(signal);
    }

    private readonly int IndexOf(Signal signal)
    {
        for (int index = 0; index < _queue!.Count; index++)
        {
            if (_queue[index].Info.Signal == signal)
                return index;
        }

        return -1;
    }
}
