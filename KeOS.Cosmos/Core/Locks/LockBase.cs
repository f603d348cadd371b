using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// What every lock knows for diagnosis: where it was made, and who holds it exclusively since which line.
/// </summary>
public abstract class LockBase
{
    private ThreadBase? _owner;

    private protected LockBase(SourceSite createdAt) => CreatedAt = createdAt;

    /// <summary>Locks made on one line form one class for <see cref="LockOrder"/>.</summary>
    internal SourceSite CreatedAt { get; }

    internal ThreadBase? Owner => _owner;

    internal SourceSite OwnerSite { get; private set; }

    internal bool IsHeldByCurrentThread => _owner == ThreadBase.Current;

    /// <summary>One more than the class's number, or zero before <see cref="LockOrder"/> has seen the lock.</summary>
    internal int OrderClass { get; set; }

    /// <inheritdoc/>
    public override string ToString() => $"the lock made at {CreatedAt}";

    /// <summary>For guards, which catch use after release with it.</summary>
    internal void AssertOwned()
    {
        if (Checks.Enabled && !IsHeldByCurrentThread)
            Panic.Now($"A guard of {this} was used after its release.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected void BeforeWaiting(ThreadBase current, SourceSite site)
    {
        if (Checks.Enabled)
            LockOrder.Check(current, this, site);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected void BecomeOwner(ThreadBase current, SourceSite site)
    {
        _owner = current;
        OwnerSite = site;
        if (Checks.Enabled)
            current.HeldLocks!.Add(this, site);
    }

    /// <summary>Returns the thread that was the owner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected ThreadBase StopOwning()
    {
        if (Checks.Enabled)
            ThreadBase.Current.HeldLocks!.Remove(this);
        ThreadBase owner = _owner!;
        _owner = null;
        return owner;
    }

    private protected void RefuseToWaitForSelf(ThreadBase current, SourceSite site)
    {
        if (_owner == current)
            Panic.Now($"Deadlock: {current} waits at {site} for a lock that it took at {OwnerSite}.");
    }
}
