using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// A disk of <see cref="DiskMode.Threaded"/>. Nothing can get a thread out of a driver that never returns, so callers
/// stay out themselves: each hands its call to a deputy thread, and gives up on it after a while.
/// </summary>
internal sealed class ThreadedDisk(Device device, BlockDevice disk) : GuardedDisk(device, disk)
{
    private const int DeputyCount = 4;

    private readonly Mutex<Stack<Deputy>> _idle = new(new Stack<Deputy>(DeputyCount));
    private readonly WaitQueue _changed = new();

    public override Result Start()
    {
        for (int count = 0; count < DeputyCount; count++)
        {
            var deputy = new Deputy(this);
            if (ThreadBase.StartBackground($"disk {Name}", deputy.Serve).Fails(out KernelError error))
                return error;
            Rest(deputy);
        }

        return Result.Ok;
    }

    public override void Withdraw()
    {
        base.Withdraw();
        _changed.WakeAll();
    }

    protected override Result Call(DiskCall call, BlockRequests requests)
    {
        if (Engage() is not { } deputy)
            return KernelError.IOError;
        if (deputy.TryCall(call, requests, out Result outcome))
        {
            Rest(deputy);
            return outcome;
        }

        outcome = Stop(call, $"did not return within {(int)Device.DiskPatience.TotalSeconds} s");
        _changed.WakeAll();
        return outcome;
    }

    private Deputy? Engage()
    {
        for (int ticket = _changed.Ticket; !IsGone; ticket = _changed.Ticket)
        {
            using (MutexGuard<Stack<Deputy>> idle = _idle.Lock())
            {
                if (idle.Value.TryPop(out Deputy? deputy))
                    return deputy;
            }

            _changed.Wait(ticket);
        }

        return null;
    }

    private void Rest(Deputy deputy)
    {
        using (MutexGuard<Stack<Deputy>> idle = _idle.Lock())
            idle.Value.Push(deputy);
        _changed.WakeOne();
    }

    /// <summary>A thread, and its own copy of a call, which may outlive the caller's.</summary>
    private sealed class Deputy(ThreadedDisk owner)
    {
        private const int IdleLookMilliseconds = 1000;

        private readonly BlockRange[] _ranges = new BlockRange[BlockRequests.MostRequests];
        private readonly BlockSegment[] _segments =
            new BlockSegment[Math.Max(BlockRequests.MostSegments, owner.MaxSegments)];

        private readonly RawMutex _lock = new();
        private readonly Semaphore _called = new(0);
        private readonly DeviceWait _answered = new() { HasInterrupt = true };
        private volatile bool _isBusy;
        private bool _hasEnded;
        private bool _isAbandoned;
        private DiskCall _call;
        private ShortagePolicy _onShortage;
        private int _rangeCount;
        private int _segmentCount;
        private Result _outcome;

        /// <summary>False if the driver did not return in time.</summary>
        public bool TryCall(DiskCall call, BlockRequests requests, out Result outcome)
        {
            outcome = KernelError.IOError;
            using (_lock.Lock())
            {
                if (_hasEnded)
                    return true;
                Copy(requests);
                (_call, _onShortage, _isBusy) = (call, ThreadBase.Current.OnShortage, true);
            }

            _called.Release();
            _answered.Until(this, static deputy => !deputy._isBusy, owner.Device.DiskPatience);
            using RawMutexGuard guard = _lock.Lock();
            if (!_isBusy)
            {
                outcome = _outcome;
                return true;
            }

            // The driver or its device may yet use these frames, so they must not become someone else's.
            _isAbandoned = true;
            for (int index = 0; index < _segmentCount; index++)
                _ = PageRef.FromAddress(_segments[index].Address).Share();
            return false;
        }

        public void Serve()
        {
            while (!_hasEnded)
            {
                if (_called.AcquireUntil(Deadline.AfterMilliseconds(IdleLookMilliseconds)).IsOk)
                    Answer(CallDriver());
                using (_lock.Lock())
                    _hasEnded = owner.IsGone && !_isBusy;
            }
        }

        private void Copy(BlockRequests requests)
        {
            (_rangeCount, _segmentCount) = (0, 0);
            foreach (BlockRequest request in requests)
            {
                _ranges[_rangeCount++] =
                    new BlockRange(request.Sector, request.SectorCount, _segmentCount, request.Segments.Length);
                request.Segments.CopyTo(_segments.AsSpan(_segmentCount));
                _segmentCount += request.Segments.Length;
            }
        }

        private Result CallDriver()
        {
            ThreadBase.Current.OnShortage = _onShortage;
            try
            {
                return owner.CallDriver(_call, new BlockRequests(_ranges.AsSpan(0, _rangeCount), _segments));
            }
            catch (Exception refusal) when (refusal is OutOfMemoryException or OperationCanceledException)
            {
                return refusal is OutOfMemoryException ? KernelError.NoMemory : KernelError.IOError;
            }
        }

        private void Answer(Result outcome)
        {
            using (_lock.Lock())
            {
                (_outcome, _isBusy) = (outcome, false);
                for (int index = 0; _isAbandoned && index < _segmentCount; index++)
                    Page.FromRaw(PageRef.FromAddress(_segments[index].Address).Address).Release();
            }

            _answered.Interrupt();
        }
    }
}
