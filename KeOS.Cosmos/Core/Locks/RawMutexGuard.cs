namespace KeOS.Cosmos.Core;

/// <summary>Holds a <see cref="RawMutex"/> until disposed.</summary>
internal readonly ref struct RawMutexGuard(RawMutex held)
{
    public RawMutex Lock => held;

    public void Dispose() => held.Release();
}
