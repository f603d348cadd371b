namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The threads and processes that one Ctrl-C or one <c>kill %1</c> reaches. Built-in commands are kernel threads,
/// which cannot be killed: they see <see cref="CancelledBy"/>, and their waits are interrupted.
/// </summary>
/// <param name="terminal">The terminal whose foreground its programs are, if any.</param>
public class Job(Terminal? terminal)
{
    // Cancel runs under the terminal's lock, so this one is never held while the terminal is used.
    private readonly RawMutex _lock = new();
    private readonly RawMutex _launchLock = new();
    private readonly List<ThreadBase> _threads = [];
    private readonly List<Process> _processes = [];
    private volatile Signal _cancelledBy;

    /// <summary>The signal that cancelled it, or none.</summary>
    public Signal CancelledBy => _cancelledBy;

    /// <summary>
    /// Ends the built-in commands. The terminal itself signals the programs, which a stop must not shield.
    /// </summary>
    public void Cancel(Signal signal)
    {
        using RawMutexGuard guard = _lock.Lock();

        // The way out of a program that ignores both keys. Ctrl-C cannot do this: people press it often in sh.
        if (signal == Signal.Quit && _cancelledBy == Signal.Quit)
            _processes.ForEach(process => process.Group.SendSignal(Signal.Kill));
        _cancelledBy = signal;
        _threads.ForEach(thread => thread.Interrupt(Interruption.Signal));
        foreach (Process process in _processes.Where(process => process.IsStopped))
            process.SendSignal(Signal.Continue);
    }

    /// <summary>Signals the programs, and ends the built-in commands if the signal is one that asks for that.</summary>
    public void Send(Signal signal)
    {
        if (signal is Signal.Hangup or Signal.Interrupt or Signal.Quit or Signal.Kill or Signal.Terminate)
            Cancel(signal);
        using RawMutexGuard guard = _lock.Lock();
        foreach (ProcessGroup group in _processes.Select(process => process.Group).Distinct())
            group.SendSignal(signal);
    }

    /// <summary>Tells whether the job was cancelled, and makes it usable again.</summary>
    public Signal TakeCancellation()
    {
        using RawMutexGuard guard = _lock.Lock();
        Signal signal = _cancelledBy;
        _cancelledBy = Signal.None;
        ThreadBase.Current.ClearInterruption(Interruption.Signal);
        return signal;
    }

    /// <summary>Runs work on the current thread, whose waits a cancellation interrupts meanwhile.</summary>
    public T RunCancellably<T>(Func<T> work)
    {
        ThreadBase current = ThreadBase.Current;
        using (_lock.Lock())
        {
            _threads.Add(current);
            if (_cancelledBy != Signal.None)
                current.Interrupt(Interruption.Signal);
        }

        try
        {
            return work();
        }
        finally
        {
            using RawMutexGuard guard = _lock.Lock();
            _threads.Remove(current);
            current.ClearInterruption(Interruption.Signal);
        }
    }

    /// <summary>Starts a program in the group of those that it has started so far.</summary>
    public Result<RunningProgram> Launch(LaunchOptions options)
    {
        using RawMutexGuard launching = _launchLock.Lock();
        options.Terminal = terminal?.Jobs;
        options.Group = _processes is [.., Process last] ? last.Group : null;
        if (Launcher.Start(options).Fails(out Process? process, out KernelError error))
            return error;

        // A signal that came while the program was loading found nobody to take it.
        using RawMutexGuard guard = _lock.Lock();
        _processes.Add(process);
        if (_cancelledBy != Signal.None)
            process.SendSignal(_cancelledBy);
        return new RunningProgram(process);
    }

    /// <summary>Comes when its programs have ended, so that the next ones form a new group.</summary>
    public void ForgetProcesses()
    {
        using RawMutexGuard guard = _lock.Lock();
        _processes.Clear();
    }
}
