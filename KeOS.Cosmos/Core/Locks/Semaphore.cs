namespace KeOS.Cosmos.Core;

/// <summary>A count of permits. Interrupt handlers may release.</summary>
public sealed class Semaphore(int permits)
{
    private readonly WaitQueue _released = new();
    private Atomic<int> _permits = permits >= 0 ? permits : throw new ArgumentOutOfRangeException(nameof(permits));

    /// <summary>Takes a permit, sleeping until there is one.</summary>
    public void Acquire() => AcquireUntil(Deadline.Never);

    /// <summary>Takes a permit, or fails with TimedOut at the deadline.</summary>
    public Result AcquireUntil(Deadline deadline)
    {
        for (int ticket = _released.Ticket; !TryAcquire(); ticket = _released.Ticket)
        {
            if (_released.Wait(ticket, deadline).Fails(out KernelError error))
                return error;
        }

        return Result.Ok;
    }

    /// <summary>Takes a permit if there is one.</summary>
    public bool TryAcquire()
    {
        for (int available = _permits.Load(); available > 0; available = _permits.Load())
        {
            if (_permits.CompareExchange(available, available - 1).Succeeded)
                return true;
        }

        return false;
    }

    /// <summary>Adds a permit.</summary>
    public void Release()
    {
        _permits.FetchAdd(1);
        _released.WakeOne();
    }
}
