namespace KeOS.Cosmos.Core;

/// <summary>Holds a <see cref="RawRwLock"/> for reading until disposed.</summary>
internal readonly ref struct RawReadGuard(RawRwLock held)
{
    public void Dispose() => held.ReleaseRead();
}
