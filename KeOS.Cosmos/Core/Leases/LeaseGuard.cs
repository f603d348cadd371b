namespace KeOS.Cosmos.Core;

/// <summary>One lease of a <see cref="LeaseRwLock"/>. Once it has ended, everything fails with LeaseExpired.</summary>
public readonly struct LeaseGuard : IDisposable
{
    private readonly LeaseRwLock _lock;

    internal LeaseGuard(LeaseRwLock owner, long token)
    {
        _lock = owner;
        Token = token;
    }

    /// <summary>
    /// Names the lease. Each is greater than all the lock's earlier ones, so it can fence off a late holder.
    /// </summary>
    public long Token { get; }

    /// <summary>When the lease runs out.</summary>
    public Result<Deadline> Expiry => _lock.ExpiryOf(Token);

    /// <summary>Adds to the time that is left.</summary>
    public Result Extend(TimeSpan time) => _lock.Extend(Token, time, replace: false);

    /// <summary>Sets the time that is left.</summary>
    public Result Renew(TimeSpan time) => _lock.Extend(Token, time, replace: true);

    /// <summary>
    /// Ends the lease. A failure says that others may have had the lock meanwhile; it takes nothing from them.
    /// </summary>
    public Result Release() => _lock.Release(Token);

    /// <summary>Ends the lease, for a holder that does not care whether it had run out.</summary>
    public void Dispose() => Release();
}
