using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>Counts of the two directories at which paths begin, for a scope.</summary>
internal readonly ref struct HeldOrigin(PathOrigin counted)
{
    public readonly PathOrigin Value = counted;

    /// <summary>Does nothing for the default value.</summary>
    public void Dispose()
    {
        Value.Start?.Release();
        Value.Root?.Release();
    }
}
