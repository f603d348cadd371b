namespace KeOS.Cosmos.Tasks;

/// <summary>The process groups that share a controlling terminal. Changed under <see cref="Process.Lock"/>.</summary>
internal sealed class Session
{
    private int _groupCount;

    public Session(Pid pid, Process? leader)
    {
        Pid = pid;
        Leader = leader;
        pid.Session = this;
    }

    public Pid Pid { get; }

    /// <summary>
    /// The process that called <c>setsid</c>, while it lives. The kernel's shell leads what it starts.
    /// </summary>
    public Process? Leader { get; set; }

    public TerminalJobs? Terminal { get; set; }

    public bool IsEmpty => _groupCount == 0;

    public int IdIn(PidNamespace viewer) => Pid.In(viewer);

    public void AddGroup() => _groupCount++;

    public void RemoveGroup()
    {
        if (--_groupCount > 0)
            return;
        Pid.Session = null;
        Pid.FreeIfUnused();
    }

    /// <summary>
    /// Takes the terminal from a session whose leader has ended, and tells the job that was using it.
    /// </summary>
    public void HangUp()
    {
        if (Terminal is not { } terminal)
            return;
        if (terminal.Foreground is { } foreground && foreground.Session == this)
            foreground.SendSignal(Signal.Hangup);
        terminal.Detach(this);
        Terminal = null;
    }
}
