namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Calls back once at a deadline, from the timer's interrupt handler. Armed timers form one sorted list, and some CPU's
/// hardware timer is always set no later than the first of them.
/// </summary>
internal sealed class KernelTimer(Action callback)
{
    private static SpinWord s_lock;
    private static KernelTimer? s_first;
    private static KernelTimer? s_last;

    private KernelTimer? _previous;
    private KernelTimer? _next;
    private long _due;
    private bool _isArmed;

    /// <summary>The thread whose interrupt handler is in the callback.</summary>
    private volatile ThreadBase? _runner;

    /// <summary>Sets or moves the deadline. The callback may do so too.</summary>
    public void Arm(Deadline deadline)
    {
        KernelThread current = KernelThread.Current;
        s_lock.Enter(current);
        Unlink();
        _due = deadline.Nanoseconds;
        Link();
        bool isFirst = s_first == this;
        s_lock.ExitMasked();
        if (isFirst)
            Ticks.FireBy(current.Queue, deadline.Nanoseconds, Clock.Nanoseconds);
        Interrupts.Pop(current);
    }

    /// <summary>Disarms the timer, and waits for a callback that is under way on another CPU.</summary>
    public void Cancel()
    {
        ThreadBase current = ThreadBase.Current;
        while (true)
        {
            s_lock.Enter(current);
            Unlink();
            bool isQuiet = _runner is null || _runner == current;
            s_lock.Exit(current);
            if (isQuiet)
                return;
            Machine.Processor.Relax();
        }
    }

    /// <summary>Runs the callbacks that are due, and says when the next one is.</summary>
    internal static long RunDue(long now)
    {
        while (true)
        {
            s_lock.EnterMasked();
            KernelTimer? timer = s_first;

            // A timer that re-armed itself may be due again while its callback still runs on another CPU.
            if (timer is null || timer._due > now || timer._runner is not null)
            {
                long next = timer?._due ?? long.MaxValue;
                s_lock.ExitMasked();
                return next;
            }

            timer.Unlink();
            timer._runner = ThreadBase.Current;
            s_lock.ExitMasked();
            timer.Fire();
        }
    }

    private void Fire()
    {
        callback();
        _runner = null;
    }

    private void Link()
    {
        // Later deadlines are the commoner, so search from the back.
        _previous = s_last;
        while (_previous is not null && _previous._due > _due)
            _previous = _previous._previous;
        _next = _previous is null ? s_first : _previous._next;
        (_previous is null ? ref s_first : ref _previous._next) = this;
        (_next is null ? ref s_last : ref _next._previous) = this;
        _isArmed = true;
    }

    private void Unlink()
    {
        if (!_isArmed)
            return;
        (_previous is null ? ref s_first : ref _previous._next) = _next;
        (_next is null ? ref s_last : ref _next._previous) = _previous;
        _previous = _next = null;
        _isArmed = false;
    }
}
