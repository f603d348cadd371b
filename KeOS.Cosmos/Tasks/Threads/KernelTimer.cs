namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Calls back once at a deadline, from the timer's interrupt handler. Armed timers form one sorted tree, and some CPU's
/// hardware timer is always set no later than the first of them.
/// </summary>
internal sealed class KernelTimer(Action callback) : RangeNode<KernelTimer>
{
    private static SpinWord s_lock;
    private static RangeTree<KernelTimer> s_armed;

    /// <summary>The thread whose interrupt handler is in the callback.</summary>
    private volatile ThreadBase? _runner;

    private long Due => First;

    /// <summary>Sets or moves the deadline. The callback may do so too.</summary>
    public void Arm(Deadline deadline)
    {
        KernelThread current = KernelThread.Current;
        s_lock.Enter(current);
        Unlink();
        s_armed.Add(this, deadline.Nanoseconds);
        bool isFirst = s_armed.Lowest == this;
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
            KernelTimer? timer = s_armed.Lowest;

            // A timer that re-armed itself may be due again while its callback still runs on another CPU.
            if (timer is null || timer.Due > now || timer._runner is not null)
            {
                long next = timer?.Due ?? long.MaxValue;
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

    private void Unlink()
    {
        if (IsInTree)
            s_armed.Remove(this);
    }
}
