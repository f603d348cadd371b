namespace KeOS.Cosmos.Files;

/// <summary>
/// One file that an <see cref="EpollFile"/> watches. It holds no count: the file's last close removes it.
/// </summary>
internal sealed class EpollWatch
{
    private readonly Observer? _input;
    private readonly Observer? _output;
    private bool _isSpent;

    // For an edge-triggered watch: how many wake-ups the file had had when it was last reported.
    private int? _reportedAt;

    public EpollWatch(EpollFile owner, File target, int fd, EpollEvent interest)
    {
        (Owner, Target, Fd, Interest) = (owner, target, fd, interest);
        ReadyLink = new LinkedListNode<EpollWatch>(this);
        TargetLink = new LinkedListNode<EpollWatch>(this);
        _input = target.InputChanged is { } input ? new Observer(input, this) : null;
        _output = target.OutputChanged is { } output ? new Observer(output, this) : null;
    }

    public EpollFile Owner { get; }

    public File Target { get; }

    public int Fd { get; }

    public EpollEvent Interest { get; private set; }

    /// <summary>Its place in the owner's <see cref="ReadyList"/>.</summary>
    public LinkedListNode<EpollWatch> ReadyLink { get; }

    /// <summary>Its place among the target's <see cref="File.Watches"/>.</summary>
    public LinkedListNode<EpollWatch> TargetLink { get; }

    /// <summary>Whether it is reported for as long as its file is ready.</summary>
    public bool Repeats => !_isSpent && _reportedAt is null;

    // Whatever would end a read wakes the input's queue, so a watch that is only for input can do without the other.
    private Observer? WatchedOutput => (Interest.Events & PollEvents.Writable) != 0 || _input is null ? _output : null;

    public void Start()
    {
        _input?.Queue.Add(_input);
        if (WatchedOutput is { } output)
            output.Queue.Add(output);
    }

    public void Stop()
    {
        _input?.Queue.Remove(_input);
        if (WatchedOutput is { } output)
            output.Queue.Remove(output);
    }

    public void Rearm(EpollEvent interest)
    {
        Stop();
        (Interest, _isSpent, _reportedAt) = (interest, false, null);
        Start();
    }

    /// <summary>What there is to report. Consuming it uses up an edge or a single shot.</summary>
    public PollEvents Check(bool consumes)
    {
        int wakeUps = CountWakeUps();
        if (_isSpent || _reportedAt == wakeUps)
            return PollEvents.None;
        PollEvents events = Target is EpollFile nested ? nested.PollLocked() : Target.Poll();
        events &= Interest.Events | PollEvents.Unmaskable;
        if (consumes && events != PollEvents.None)
            (_isSpent, _reportedAt) =
                (Interest.Has(EpollEvent.OneShot), Interest.Has(EpollEvent.EdgeTriggered) ? wakeUps : null);
        return events;
    }

    // A file with two directions has an edge only in the one that is watched.
    private int CountWakeUps()
    {
        bool countsInput = (Interest.Events & PollEvents.Readable) != 0 || (Interest.Events & PollEvents.Writable) == 0;
        return (countsInput ? _input?.Queue.Ticket ?? 0 : 0) + (WatchedOutput?.Queue.Ticket ?? 0);
    }

    private sealed class Observer(WaitQueue queue, EpollWatch watch) : WaitObserver(queue)
    {
        public override void OnWake() => watch.Owner.Notice(watch);
    }
}
