namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The scope of one call into a user's policy. An exception, a null dereference or a panic under a spinlock would stop
/// the machine. Within this scope each is an exception that the caller can catch.
/// </summary>
internal readonly ref struct PolicyCall
{
    private readonly KernelThread _thread = KernelThread.Current;
    private readonly long _allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
    private readonly (bool TrapsPanics, bool IsPanicking, int InterruptDepth) _before;

    public PolicyCall(Supervisor supervisor)
    {
        _before = (_thread.TrapsPanics, _thread.IsPanicking, _thread.InterruptDepth);
        (_thread.TrapsPanics, _thread.IsPanicking, _thread.InterruptDepth) = (true, true, 0);
        _thread.CallingPolicyOf = supervisor;
    }

    public bool HasAllocated => GC.GetAllocatedBytesForCurrentThread() != _allocatedBefore;

    public void Dispose()
    {
        _thread.CallingPolicyOf = null;
        (_thread.TrapsPanics, _thread.IsPanicking, _thread.InterruptDepth) = _before;
    }
}
