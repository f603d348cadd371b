namespace KeOS.Cosmos.Files;

/// <summary>
/// The waiting of one call on a socket. Make it before the first attempt, and call <see cref="Sleep"/> after each that
/// would have blocked.
/// </summary>
public struct SocketWait
{
    private readonly WaitQueue _queue;
    private readonly bool _mayWait;
    private readonly Deadline _deadline;
    private int _ticket;

    internal SocketWait(WaitQueue queue, bool mayWait, long timeoutNanoseconds)
    {
        (_queue, _mayWait, _ticket) = (queue, mayWait, queue.Ticket);
        _deadline = timeoutNanoseconds == 0 ? Deadline.Never : Deadline.AfterNanoseconds(timeoutNanoseconds);
    }

    /// <summary>Fails with WouldBlock if the call may not wait or its time is up, and with Interrupted.</summary>
    public Result Sleep()
    {
        Result outcome = _queue.WaitForFile(_ticket, _mayWait, _deadline);
        _ticket = _queue.Ticket;
        return outcome.Error == KernelError.TimedOut ? KernelError.WouldBlock : outcome;
    }
}
