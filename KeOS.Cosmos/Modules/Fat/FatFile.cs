using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>A regular file on a FAT volume.</summary>
internal sealed class FatFile : FatNode
{
    private readonly FatPageCache _pages;

    public FatFile(FatFileSystem fat, FatEntry entry)
        : base(fat, entry, NodeType.Regular) => _pages = new FatPageCache(fat, this, entry.Slot.Length);

    public override PageCache Pages => _pages;

    public override long Size => _pages.Size;

    public override Result WriteContents() => _pages.WriteOut();

    // Clusters past the size, which a power cut may leave, count as lost.
    protected override Result<ClusterChain> ReadChain()
    {
        int count = Fat.Boot.ClustersFor(Size);
        Result<ClusterChain> read = ClusterChain.Read(Fat, FirstCluster, count);
        return read.IsOk && read.Value.Count < count
            ? Fat.Damaged($"the chain from cluster {FirstCluster} is shorter than its file")
            : read;
    }

    protected override void Evict()
    {
        base.Evict();
        _pages.Free();
    }
}
