namespace KeOS.Cosmos.Core;

/// <summary>See <see cref="UserMemory.ResidentOnly"/>.</summary>
internal readonly ref struct ResidentOnlyScope
{
    private readonly ThreadBase _thread;

    public ResidentOnlyScope(ThreadBase thread)
    {
        _thread = thread;
        thread.ResidentOnlyDepth++;
    }

    public void Dispose() => _thread.ResidentOnlyDepth--;
}
