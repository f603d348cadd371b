namespace KeOS.Cosmos.Core;

/// <summary>A bounded queue between threads. The Try methods and Close also work in interrupt handlers.</summary>
public sealed class Channel<T>
{
    private readonly SpinLock<Ring> _ring;
    private readonly WaitQueue _notEmpty = new();
    private readonly WaitQueue _notFull = new();

    /// <summary>Makes a channel that holds up to <paramref name="capacity"/> items.</summary>
    public Channel(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        _ring = new SpinLock<Ring>(new Ring { Slots = new Slot[capacity] });
    }

    /// <summary>Adds an item, sleeping while the channel is full. Fails with BrokenPipe once it is closed.</summary>
    public Result Send(T item)
    {
        while (true)
        {
            int ticket = _notFull.Ticket;
            Result outcome = TrySend(item);
            if (outcome.Error != KernelError.WouldBlock)
                return outcome;
            _notFull.Wait(ticket);
        }
    }

    /// <summary>
    /// Takes the oldest item, sleeping until there is one. Fails with BrokenPipe once closed and drained.
    /// </summary>
    public Result<T> Receive() => ReceiveUntil(Deadline.Never);

    /// <summary>Like <see cref="Receive"/>, but fails with TimedOut at the deadline.</summary>
    public Result<T> ReceiveUntil(Deadline deadline)
    {
        while (true)
        {
            int ticket = _notEmpty.Ticket;
            Result<T> outcome = TryReceive();
            if (outcome.Error != KernelError.WouldBlock)
                return outcome;
            if (_notEmpty.Wait(ticket, deadline).Fails(out KernelError error))
                return error;
        }
    }

    /// <summary>Like <see cref="Send"/>, but fails with WouldBlock when the channel is full.</summary>
    public Result TrySend(T item)
    {
        using (SpinGuard<Ring> guard = _ring.Lock())
        {
            ref Ring ring = ref guard.Value;
            if (ring.IsClosed)
                return KernelError.BrokenPipe;
            if (ring.Count == ring.Slots.Length)
                return KernelError.WouldBlock;
            ring.Slots[(ring.Head + ring.Count++) % ring.Slots.Length].Item = item;
        }

        _notEmpty.WakeOne();
        return Result.Ok;
    }

    /// <summary>Like <see cref="Receive"/>, but fails with WouldBlock when the channel is empty.</summary>
    public Result<T> TryReceive()
    {
        T item;
        using (SpinGuard<Ring> guard = _ring.Lock())
        {
            ref Ring ring = ref guard.Value;
            if (ring.Count == 0)
                return ring.IsClosed ? KernelError.BrokenPipe : KernelError.WouldBlock;
            item = ring.Slots[ring.Head].Item;
            ring.Slots[ring.Head] = default;
            ring.Head = (ring.Head + 1) % ring.Slots.Length;
            ring.Count--;
        }

        _notFull.WakeOne();
        return item;
    }

    /// <summary>Refuses further items. Those already in the channel can still be received.</summary>
    public void Close()
    {
        using (SpinGuard<Ring> guard = _ring.Lock())
            guard.Value.IsClosed = true;
        _notEmpty.WakeAll();
        _notFull.WakeAll();
    }

    // Storing straight into an array of references runs a type check, whose cache may allocate.
    private struct Slot
    {
        public T Item;
    }

    private struct Ring
    {
        public Slot[] Slots;
        public int Head;
        public int Count;
        public bool IsClosed;
    }
}
