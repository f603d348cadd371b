using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// What every lock knows for diagnosis: where it was made, and who holds it exclusively since which line.
/// </summary>
internal abstract class LockBase(SourceSite createdAt)
{
    private ThreadBase? _owner;

    /// <summary>Locks made on one line form one class for <see cref="LockOrder"/>.</summary>
    public SourceSite CreatedAt => createdAt;

    public ThreadBase? Owner => _owner;

    public SourceSite OwnerSite { get; private set; }

    public bool IsHeldByCurrentThread => _owner == ThreadBase.Current;

    /// <summary>One more than the class's number, or zero before <see cref="LockOrder"/> has seen the lock.</summary>
    internal int OrderClass { get; set; }

    public override string ToString() => $"the lock made at {createdAt}";

    /// <summary>For guards, which catch use after release with it.</summary>
    public void AssertOwned()
    {
        if (Checks.Enabled && !IsHeldByCurrentThread)
            Panic.Now($"A guard of {this} was used after its release.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void BeforeWaiting(ThreadBase current, SourceSite site)
    {
        if (Checks.Enabled)
            LockOrder.Check(current, this, site);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void BecomeOwner(ThreadBase current, SourceSite site)
    {
        _owner = current;
        OwnerSite = site;
        if (Checks.Enabled)
            current.HeldLocks!.Add(this, site);
    }

    /// <summary>Returns the thread that was the owner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected ThreadBase StopOwning()
    {
        if (Checks.Enabled)
            ThreadBase.Current.HeldLocks!.Remove(this);
        ThreadBase owner = _owner!;
        _owner = null;
        return owner;
    }

    protected void RefuseToWaitForSelf(ThreadBase current, SourceSite site)
    {
        if (_owner == current)
            Panic.Now($"Deadlock: {current} waits at {site} for a lock that it took at {OwnerSite}.");
    }
}
