namespace KeOS.Cosmos.Core;

/// <summary>Holds a <see cref="RawSpinLock"/> until disposed.</summary>
internal readonly ref struct RawSpinGuard(RawSpinLock held)
{
    public RawSpinLock Lock => held;

    public void Dispose() => held.Release();
}
