using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Storage;

// Mapping: page tables hold counts of the cache's own pages.
internal abstract partial class PageCache : IPageSource
{
    public ReverseMap Mappings => _mappings ?? SetOnce(ref _mappings, new ReverseMap());

    ulong IPageSource.Size => (ulong)Size;

    bool IPageSource.TracksWrites => isOnDisk;

    (ulong Device, ulong Inode) IPageSource.Identity => ((ulong)node.FileSystem.Id, node.Number);

    Result<Page> IPageSource.GetPage(ulong index, bool forWrite)
    {
        if (index >= (ulong)EndIndex)
            return KernelError.OutOfRange;
        if (GetPage((long)index, SmallestWindow).Fails(out Page page, out KernelError error))
            return error;
        using var owner = Owned.FromRaw(page);
        return forWrite && Reserve((long)index).Fails(out error) ? error : owner.IntoRaw();
    }

    void IPageSource.GetResident(ulong firstIndex, Span<Page> pages)
    {
        using RawReadGuard guard = _index.Read();
        for (int i = 0; i < pages.Length && firstIndex + (ulong)i < (ulong)EndIndex; i++)
            pages[i] = Share((long)firstIndex + i);
    }

    Result IPageSource.Sync(ulong firstIndex, ulong count) => node.Sync(dataOnly: true);

    void IPageSource.Retain() => node.Retain();

    void IPageSource.Release() => node.Release();

    /// <summary>Finds room for a page that the caller holds, and passes it to <see cref="SetDirty"/>.</summary>
    protected virtual Result Reserve(long index) => Result.Ok;

    protected void SetDirty(long index)
    {
        using RawWriteGuard guard = _index.Write();
        MarkDirty(index);
    }
}
