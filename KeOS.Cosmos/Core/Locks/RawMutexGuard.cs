namespace KeOS.Cosmos.Core;

/// <summary>Holds a <see cref="RawMutex"/> until disposed.</summary>
public readonly ref struct RawMutexGuard
{
    internal RawMutexGuard(RawMutex held) => Lock = held;

    internal RawMutex Lock { get; }

    /// <summary>In a checked build, panics if the lock has been released.</summary>
    public void AssertHeld() => Lock.AssertOwned();

    /// <summary>Releases the lock.</summary>
    public void Dispose() => Lock.Release();
}
