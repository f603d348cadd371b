namespace KeOS.Cosmos.Memory;

// Invariants:
// - An area is on the list for as long as its page table may hold the source's pages, and its range changes only
//   under the list's lock.
// - New areas join at the end. Fork and mremap carry entries from an older area to a newer one, so a walk from the
//   front cannot miss them.

/// <summary>
/// The areas that map one <see cref="IPageSource"/>, through which it takes pages back. Only page tables are locked
/// under it, so the source may hold any of its own sleeping locks.
/// </summary>
public sealed class ReverseMap
{
    private readonly RawMutex _lock = new();
    private Atomic<int> _version;
    private VmArea? _first;
    private VmArea? _last;

    /// <summary>Whether the source is mapped nowhere.</summary>
    public bool IsEmpty => Volatile.Read(ref _first) is null;

    internal int Version => _version.Load();

    /// <summary>
    /// For truncation: unmaps pages and private copies of them. Call it once the source no longer has them.
    /// </summary>
    public void Unmap(ulong firstIndex, ulong count = ulong.MaxValue) => Revoke(firstIndex, count, storesOnly: false);

    /// <summary>
    /// For write-back: makes the next stores fault. Call it after marking pages clean, before writing them.
    /// </summary>
    public void WriteProtect(ulong firstIndex, ulong count) => Revoke(firstIndex, count, storesOnly: true);

    /// <summary>
    /// For eviction: unmaps a clean page wherever that needs no waiting and it is not locked in memory. The source
    /// may drop the page if it then holds the only count.
    /// </summary>
    public void TryEvict(ulong index, PageRef page) => Evict(index, page, mayWait: false);

    internal void Evict(ulong index, PageRef page, bool mayWait)
    {
        RawMutexGuard guard = default;
        if (IsEmpty || (!mayWait && !_lock.TryLock(out guard)))
            return;
        using (mayWait ? _lock.Lock() : guard)
        {
            for (VmArea? area = _first; area is not null && !page.IsUnique; area = area.NextOfSource)
            {
                if (!area.Has(VmFlags.Locked) && area.Clip(index, 1, out Va address, out _))
                    area.Mm.Table.Evict(address, page.Address, mayWait);
            }
        }
    }

    /// <summary>
    /// For punching a hole: unmaps a page everywhere, but leaves private copies of it, as Linux does.
    /// </summary>
    internal void Withdraw(ulong index, PageRef page)
    {
        _version.FetchAdd(1);
        using RawMutexGuard guard = _lock.Lock();
        for (VmArea? area = _first; area is not null; area = area.NextOfSource)
        {
            if (area.Clip(index, 1, out Va address, out _))
                area.Mm.Table.Evict(address, page.Address, mayWait: true);
        }
    }

    internal RawMutexGuard Lock() => _lock.Lock();

    internal void Add(VmArea area)
    {
        using RawMutexGuard guard = _lock.Lock();
        area.PreviousOfSource = _last;
        (_last is null ? ref _first : ref _last.NextOfSource) = area;
        _last = area;
    }

    internal void Remove(VmArea area)
    {
        using RawMutexGuard guard = _lock.Lock();
        (VmArea? previous, VmArea? next) = (area.PreviousOfSource, area.NextOfSource);
        (previous is null ? ref _first : ref previous.NextOfSource) = next;
        (next is null ? ref _last : ref next.PreviousOfSource) = previous;
        area.PreviousOfSource = area.NextOfSource = null;
    }

    private void Revoke(ulong firstIndex, ulong count, bool storesOnly)
    {
        _version.FetchAdd(1);
        if (IsEmpty)
            return;

        using RawMutexGuard guard = _lock.Lock();
        for (VmArea? area = _first; area is not null; area = area.NextOfSource)
        {
            if (!area.Clip(firstIndex, count, out Va start, out Va end))
                continue;
            if (!storesOnly)
                area.Mm.Table.UnmapRange(start, end, freeTables: false);
            else if (area.IsShared)
                area.Mm.Table.WriteProtect(start, end);
        }
    }
}
