namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Chooses the thread that takes a signal sent to its process. A program with many threads usually blocks signals in
/// all of them, or in all but one, so this remembers both outcomes of a search. Guarded by <see cref="Process.Lock"/>.
/// </summary>
internal struct SignalTakers
{
    private UserThread? _last;

    // A new thread starts with its creator's mask, so it wants none of these either.
    private SignalSet _wantedByNone;

    /// <summary>A thread has unblocked these signals, or has begun to wait for them.</summary>
    public void Offer(UserThread thread, SignalSet signals)
    {
        if (!(_wantedByNone & signals).IsEmpty)
            _last = thread;
        _wantedByNone -= signals;
    }

    /// <summary>The first thread if it will do, or else any. Null if all block the signal.</summary>
    public UserThread? Find(Process process, Signal signal)
    {
        if (_wantedByNone.Contains(signal))
            return null;
        foreach (UserThread thread in process.ThreadList)
        {
            if (Takes(thread, signal))
                return _last = thread;
            if (_last is not null && Takes(_last, signal))
                return _last;
        }

        _wantedByNone |= SignalSet.Of(signal);
        return null;
    }

    private static bool Takes(UserThread thread, Signal signal) =>
        thread.Signals.Wants(signal) && !thread.IsLeaving && thread.Link.List is not null;
}
