using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// A transaction that has closed: copies of its blocks, so that the next one can change the originals.
/// </summary>
internal sealed class FrozenTransaction
{
    public long Id { get; set; }

    public List<(LogicalBlockAddress Home, Page Copy)> Blocks { get; } = [];

    /// <summary>The metadata blocks that it freed.</summary>
    public List<LogicalBlockAddress> Revoked { get; } = [];

    public void Clear()
    {
        foreach ((_, Page copy) in Blocks)
            copy.Release();
        Blocks.Clear();
        Revoked.Clear();
    }
}
