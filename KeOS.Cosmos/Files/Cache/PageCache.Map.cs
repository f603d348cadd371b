using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

// Mapping: page tables hold counts of the cache's own pages.
public abstract partial class PageCache : IPageSource
{
    /// <summary>Where the file is mapped.</summary>
    public ReverseMap Mappings => _mappings ?? SetOnce(ref _mappings, new ReverseMap());

    ulong IPageSource.Size => (ulong)Size;

    bool IPageSource.TracksWrites => _isOnDisk;

    (ulong Device, ulong Inode) IPageSource.Identity => ((ulong)_node.FileSystem.Id, _node.Number);

    Result<Page> IPageSource.GetPage(ulong index, bool forWrite)
    {
        while (index < (ulong)EndIndex)
        {
            if (GetPage((long)index, SmallestWindow).Fails(out Page page, out KernelError error))
                return error;
            using var owner = Owned.FromRaw(page);
            if (!forWrite)
                return owner.IntoRaw();
            if (_node.CheckFlags(NodeFlags.Immutable).Fails(out error)
                || Reserve((long)index, page).Fails(out bool isReserved, out error))
                return error;
            if (isReserved)
                return owner.IntoRaw();
        }

        return KernelError.OutOfRange;
    }

    void IPageSource.GetResident(ulong firstIndex, Span<Page> pages)
    {
        using RawReadGuard guard = _index.Read();
        for (int i = 0; i < pages.Length && firstIndex + (ulong)i < (ulong)EndIndex; i++)
            pages[i] = Share((long)firstIndex + i);
    }

    Result IPageSource.Sync(ulong firstIndex, ulong count) => _node.Sync(dataOnly: true);

    void IPageSource.Retain() => _node.Retain();

    void IPageSource.Release() => _node.Release();

    /// <summary>
    /// Prepares a page for stores through a mapping. In one step that no <see cref="SetSize"/> can come into, it asks
    /// whether the cache still <see cref="Holds"/> the page, finds room for it, and calls <see cref="SetDirty"/>.
    /// </summary>
    /// <returns>False, with nothing changed, if the page has left the cache.</returns>
    protected virtual Result<bool> Reserve(long index, PageRef page) => true;

    /// <summary>
    /// Whether a page that the caller has a count of is still the file's. A truncation removes even such a page, and
    /// the size does not tell, because the file may have grown again.
    /// </summary>
    protected bool Holds(long index, PageRef page)
    {
        using RawReadGuard guard = _index.Read();
        return Find(index).Address == page.Address;
    }

    /// <summary>Marks a page that <see cref="Reserve"/> has found room for.</summary>
    protected void SetDirty(long index)
    {
        using TurnstileLock.WriteGuard guard = _index.Write();
        MarkDirty(index);
    }
}
