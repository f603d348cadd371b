namespace KeOS.Cosmos.Core;

/// <summary>Holds a <see cref="RawRwLock"/> for writing until disposed.</summary>
internal readonly ref struct RawWriteGuard(RawRwLock held)
{
    public void Dispose() => held.ReleaseWrite();
}
