namespace KeOS.Cosmos.Devices;

/// <summary>Stands between an interrupt and a driver's handler, which it never calls after the release.</summary>
internal sealed class InterruptHandler(Device device, Action handler, InterruptMode mode)
{
    // Held around a direct handler, so that the release waits for one that is running on another CPU.
    private readonly RawSpinLock _running = new();
    private readonly WaitQueue _fired = new();
    private AtomicBool _isPending;
    private volatile bool _isStopped;
    private Exception? _mistake;
    private WorkItem _dismissal = null!;

    public static Result<InterruptHandler> Start(Device device, Action handler, InterruptMode mode)
    {
        var started = new InterruptHandler(device, handler, mode);
        started._dismissal = new WorkItem(started.Dismiss);
        if (mode == InterruptMode.Threaded
            && ThreadBase.StartBackground($"irq {device.Name}", Urgency.Interrupt, started.Serve)
                .Fails(out KernelError error))
            return error;
        device.OnRelease(started.Stop);
        return started;
    }

    /// <summary>Runs in the interrupt.</summary>
    public void Fire()
    {
        if (mode == InterruptMode.Threaded)
        {
            _isPending.Store(true);
            _fired.WakeOne();
            return;
        }

        using RawSpinGuard guard = _running.Lock();
        using var trap = new PanicTrap();
        try
        {
            if (!_isStopped)
                handler();
        }
        catch (Exception mistake)
        {
            // Neither the message nor the release is for an interrupt to do.
            (_mistake, _isStopped) = (mistake, true);
            _dismissal.Schedule();
        }
    }

    private void Dismiss()
    {
        device.ReportStop(handler, $"threw {_mistake}");
        device.Release();
    }

    private void Serve()
    {
        for (int ticket = _fired.Ticket; !_isStopped; ticket = _fired.Ticket)
        {
            if (_isPending.Swap(false))
                device.Guard(handler, handler);
            else
                _fired.Wait(ticket);
        }
    }

    private void Stop()
    {
        using (_running.Lock())
            _isStopped = true;
        _fired.WakeOne();
    }
}
