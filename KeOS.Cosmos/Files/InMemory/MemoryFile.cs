using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>A regular file of the memory file system.</summary>
internal sealed class MemoryFile : MemoryNode
{
    private readonly MemoryPageCache _pages;

    public MemoryFile(MemoryFileSystem owner, in NodeAttributes attributes)
        : base(owner, attributes) => _pages = new MemoryPageCache(this, owner.PageQuota);

    public override PageCache Pages => _pages;

    public override long Size => _pages.Size;

    public override NodeAttributes GetAttributes() => base.GetAttributes() with
    {
        Size = _pages.Size,
        Sectors = (long)_pages.PageCount * (Page.Size / BlockDevice.SectorSize),
    };

    protected override void Evict()
    {
        _pages.Free();
        base.Evict();
    }
}
