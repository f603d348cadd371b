namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Job control: which session a terminal belongs to, and which of its process groups may use it. Kernel threads, and
/// processes of other sessions, are never held back.
/// </summary>
internal sealed class TerminalJobs(Terminal terminal, int deviceNumber) : IControllingTerminal
{
    // Taken under the terminal's lock or alone; only Process.Lock is taken under it.
    private readonly RawMutex _lock = new();

    public Terminal Terminal => terminal;

    public int DeviceNumber => deviceNumber;

    public Session? Session { get; private set; }

    public ProcessGroup? Foreground { get; set; }

    public void Attach(Session session, ProcessGroup foreground)
    {
        using RawMutexGuard guard = _lock.Lock();
        SetOwner(session, foreground);
    }

    public void Detach(Session session)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (Session == session)
            SetOwner(null, null);
    }

    /// <summary>
    /// Becomes the controlling terminal of a session whose leader asks. Stealing takes it from another.
    /// </summary>
    public Result Claim(Process caller, bool steals)
    {
        using RawMutexGuard guard = _lock.Lock();
        Session session = caller.Session;
        if (session.Leader == caller && Session == session)
            return Result.Ok;
        if (session.Leader != caller || session.Terminal is not null || (Session is { IsEmpty: false } && !steals))
            return KernelError.OperationNotPermitted;
        SetOwner(session, caller.Group);
        return Result.Ok;
    }

    public void SignalForeground(Signal signal) => Foreground?.SendSignal(signal);

    /// <summary>
    /// The other end has gone. The session's leader is told, and its end will tell the foreground job.
    /// </summary>
    public void HangUp()
    {
        using RawMutexGuard guard = _lock.Lock();
        Session?.Leader?.SendSignal(Signal.Hangup);
        Session?.Leader?.SendSignal(Signal.Continue);
    }

    /// <summary>
    /// Stops a background job that reads. What is left of a session with no leader and no terminal gets nothing from
    /// the console, or it would take the shell's input.
    /// </summary>
    public Result CheckMayRead() =>
        deviceNumber == Tasks.DeviceNumber.Console
        && UserThread.Current?.Process.Session is { Leader: null, Terminal: null }
            ? KernelError.IOError
            : CheckForeground(Signal.TerminalInput, ifIgnored: KernelError.IOError);

    /// <summary>Stops a background job that changes the terminal, unless it ignores that signal.</summary>
    public Result CheckMayChange() => CheckForeground(Signal.TerminalOutput, ifIgnored: Result.Ok);

    private Result CheckForeground(Signal signal, Result ifIgnored)
    {
        if (UserThread.Current is not { } thread)
            return Result.Ok;
        ProcessGroup group = thread.Process.Group;
        if (group.Session != Session || Foreground is not { } foreground || foreground == group)
            return Result.Ok;
        if (thread.IgnoresOrBlocks(signal))
            return ifIgnored;

        // Nobody would ever continue an orphaned job.
        if (group.IsOrphaned)
            return KernelError.IOError;

        // The call starts again when the job is continued.
        group.SendSignal(signal);
        thread.Kernel.Interrupt(Interruption.Signal);
        return KernelError.Interrupted;
    }

    private void SetOwner(Session? session, ProcessGroup? foreground)
    {
        Session?.Terminal = null;
        (Session, Foreground) = (session, foreground);
        session?.Terminal = this;
    }
}
