using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The ring on which the controller reports (xHCI 1.2, section 4.9.4). The interrupt handler empties it. So does any
/// thread that waits for a job, and a lost interrupt therefore costs only time.
/// </summary>
internal sealed class EventRing(XhciRegisters registers, DmaBuffer page, XhciController controller)
{
    private readonly SpinLock<object?> _lock = new(null);
    private uint _cycle = Trb.Cycle;
    private int _next;

    /// <summary>Guards this ring, and the job of every <see cref="TrbRing"/>.</summary>
    public SpinGuard<object?> Lock() => _lock.Lock();

    public void OnInterrupt()
    {
        registers.AcknowledgeInterrupt();

        // Even with nothing to take, the controller must be told that the handler has ended.
        using SpinGuard<object?> guard = Lock();
        TakeAll();
    }

    public void Poll()
    {
        using SpinGuard<object?> guard = Lock();
        if (IsNew(ref page.As<Trb>()[_next]))
            TakeAll();
    }

    private bool IsNew(ref Trb happening) => (Volatile.Read(ref happening.Control) & Trb.Cycle) == _cycle;

    private void TakeAll()
    {
        Span<Trb> events = page.As<Trb>();
        for (int count = 0; count < events.Length && IsNew(ref events[_next]); count++)
        {
            controller.Dispatch(events[_next]);
            if (++_next == events.Length)
                (_next, _cycle) = (0, _cycle ^ Trb.Cycle);
        }

        registers.SetEventPosition(page.Address.Value + (ulong)(_next * Trb.Size));
    }
}
