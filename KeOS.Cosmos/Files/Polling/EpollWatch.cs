namespace KeOS.Cosmos.Files;

/// <summary>
/// One file that an <see cref="EpollFile"/> watches. It holds no count: the file's last close removes it.
/// </summary>
internal sealed class EpollWatch
{
    private bool _isSpent;

    // For an edge-triggered watch: how many wake-ups the file had had when it was last reported.
    private int? _reportedAt;

    public EpollWatch(EpollFile owner, File target, int fd, EpollEvent interest)
    {
        (Owner, Target, Fd, Interest) = (owner, target, fd, interest);
        Link = new LinkedListNode<EpollWatch>(this);
    }

    public EpollFile Owner { get; }

    public File Target { get; }

    public int Fd { get; }

    public EpollEvent Interest { get; private set; }

    public LinkedListNode<EpollWatch> Link { get; }

    public void Rearm(EpollEvent interest) => (Interest, _isSpent, _reportedAt) = (interest, false, null);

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
        bool countsOutput = (Interest.Events & PollEvents.Writable) != 0 || Target.InputChanged is null;
        return (countsInput ? Target.InputChanged?.Ticket ?? 0 : 0)
            + (countsOutput ? Target.OutputChanged?.Ticket ?? 0 : 0);
    }
}
