namespace KeOS.Cosmos.Tasks;

/// <summary>The scope of one call into a user's policy, in which its mistakes are caught or noted.</summary>
internal readonly ref struct PolicyCall
{
    private readonly KernelThread _thread = KernelThread.Current;
    private readonly long _allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
    private readonly PanicTrap _trap = new();

    public PolicyCall(Supervisor supervisor)
    {
        // An allocation is let through, so that every build reports it in the same way.
        _thread.IsPanicking = true;
        _thread.CallingPolicyOf = supervisor;
    }

    public bool HasAllocated => GC.GetAllocatedBytesForCurrentThread() != _allocatedBefore;

    public void Dispose()
    {
        _thread.CallingPolicyOf = null;
        _trap.Dispose();
    }
}
