using System.Numerics;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// The pages of one regular file, which read, write and mmap all share.
/// <list type="bullet">
/// <item>A page in the cache is valid; loading happens in frames that are not in it yet.</item>
/// <item>A page leaves only when it is clean and the cache holds its one count, or when the file shrinks or
/// gets a hole there.</item>
/// <item>User memory is touched only while holding counts of pages, or the writer lock, which no fault takes. So a
/// page fault inside read or write can load any file, this one included.</item>
/// <item>Lock order: writer, the address space's locks, loader, the file system's locks, index.</item>
/// </list>
/// </summary>
public abstract partial class PageCache
{
    /// <summary>Guards the chunks and the size.</summary>
    private readonly TurnstileLock _index = new();

    private readonly Vnode _node;
    private readonly bool _isOnDisk;

    // Most files have no more than their first chunk.
    private PageChunk? _firstChunk;
    private Dictionary<long, PageChunk>? _laterChunks;
    private PageChunk? _firstDirty;

    // Made on first use: a tree of small files keeps many caches, and most are only read or only written.
    private RawMutex? _writer;
    private RawRwLock? _loader;
    private ReverseMap? _mappings;

    /// <summary>
    /// Makes the cache of a file on a disk. Its owner calls <see cref="Free"/> in the end, or the cache stays counted.
    /// </summary>
    protected PageCache(Vnode node, long size)
        : this(node, size, isOnDisk: true) => PageCacheList.CountFiles(1);

    private protected PageCache(Vnode node, long size, bool isOnDisk) =>
        (_node, Size, _isOnDisk) = (node, size, isOnDisk);

    /// <summary>The memory that all caches have or could have, in pages.</summary>
    public static int Room => PageCacheList.Room;

    /// <summary>The file's length in bytes.</summary>
    public long Size { get; private set; }

    /// <summary>How many of its pages are in memory.</summary>
    public int PageCount { get; private set; }

    /// <summary>How many of them have not been written.</summary>
    public int DirtyCount { get; private set; }

    /// <summary>The largest size that the file system can record.</summary>
    protected abstract long MaxSize { get; }

    /// <summary>Makes each write and truncation whole.</summary>
    private RawMutex Writer => _writer ?? SetOnce(ref _writer, new RawMutex());

    /// <summary>Held for reading while pages are loaded, and for writing while the file shrinks under them.</summary>
    private RawRwLock Loader => _loader ?? SetOnce(ref _loader, new RawRwLock());

    private long EndIndex => (long)(((ulong)Size + Page.Size - 1) / Page.Size);

    /// <summary>Drops every page, dirty or not. For a file that nobody uses any more.</summary>
    public void Free()
    {
        using (_index.Write())
            RemoveFrom(0);
        if (_isOnDisk)
            PageCacheList.CountFiles(-1);
    }

    /// <summary>
    /// Marks the dirty pages clean, and adds a count of each to the list for the caller to write. They are zero past
    /// the end of the file, and the next store to one comes to <see cref="Reserve"/>. It stops soon after the list has
    /// reached the limit.
    /// </summary>
    public void TakeDirty(List<(long Index, Page Page)> taken, int limit = int.MaxValue)
    {
        using TurnstileLock.WriteGuard guard = _index.Write();

        // Should the list be unable to grow, no page has been called clean yet.
        taken.EnsureCapacity(Math.Min(taken.Count + DirtyCount, limit) + PageChunk.Length);
        while (taken.Count < limit && _firstDirty is { } chunk)
        {
            for (ulong slots = chunk.Dirty; slots != 0;)
            {
                int slot = PageChunk.TakeSlot(ref slots);
                taken.Add((chunk.FirstIndex + slot, chunk[slot].Borrow().Share()));
            }

            MarkClean(chunk, chunk.Dirty);
            _mappings?.WriteProtect((ulong)chunk.FirstIndex, PageChunk.Length);
            (_firstDirty, chunk.NextDirty) = (chunk.NextDirty, null);
        }

        // A mapping covers the whole of the last page, so a program may have stored past the end.
        if (_mappings is not null && Size % Page.Size != 0 && Find(Size / Page.Size) is { IsEmpty: false } last)
            last.Bytes[(int)(Size % Page.Size)..].Clear();
    }

    /// <summary>Frees a chunk's clean pages that nobody uses, and returns how many.</summary>
    internal int Evict(PageChunk chunk, bool mayWait)
    {
        TurnstileLock.WriteGuard guard = default;
        if (!mayWait && !_index.TryWrite(out guard))
            return 0;
        using (mayWait ? _index.Write() : guard)
        {
            // A page written during a load must stay, or the load would put older contents in its place.
            ulong loading = 0;
            for (PageLoad? load = _loads; load is not null; load = load.Next)
                loading |= chunk.SlotsFrom(load.Start) & ~chunk.SlotsFrom(load.End);
            ulong unused = 0;
            for (ulong slots = chunk.Present & ~chunk.Dirty & ~loading; slots != 0;)
            {
                int slot = PageChunk.TakeSlot(ref slots);
                if (!chunk[slot].Borrow().IsUnique)
                    _mappings?.Evict((ulong)(chunk.FirstIndex + slot), chunk[slot], mayWait);
                if (chunk[slot].Borrow().IsUnique)
                    unused |= PageChunk.Bit(slot);
            }

            return Remove(chunk, unused);
        }
    }

    /// <summary>Accounts for one more page, or refuses it.</summary>
    private protected virtual bool TryCharge()
    {
        PageCacheList.CountPages(1);
        return true;
    }

    private protected virtual void Refund(int pageCount) => PageCacheList.CountPages(-pageCount);

    private PageChunk? FindChunk(long index) =>
        index < PageChunk.Length ? _firstChunk
        : _laterChunks is not null && _laterChunks.TryGetValue(index / PageChunk.Length, out PageChunk? chunk) ? chunk
        : null;

    private Page Find(long index) => FindChunk(index) is { } chunk ? chunk[PageChunk.SlotOf(index)] : default;

    /// <summary>Adopts a page for an index that has none. False if the file system has no room.</summary>
    private bool TryInsert(long index, Page page)
    {
        if (!TryCharge())
            return false;
        (FindChunk(index) ?? AddChunk(index / PageChunk.Length))[PageChunk.SlotOf(index)] = page;
        PageCount++;
        return true;
    }

    private PageChunk AddChunk(long number)
    {
        var chunk = new PageChunk(this, number);
        if (number == 0)
            _firstChunk = chunk;
        else
            (_laterChunks ??= []).Add(number, chunk);
        if (_isOnDisk)
            PageCacheList.Add(chunk);
        return chunk;
    }

    private void MarkDirty(long index)
    {
        ulong bit = PageChunk.Bit(PageChunk.SlotOf(index));
        if (!_isOnDisk || FindChunk(index) is not { } chunk || (chunk.Present & ~chunk.Dirty & bit) == 0)
            return;
        if (chunk.Dirty == 0)
            (chunk.NextDirty, _firstDirty) = (_firstDirty, chunk);
        chunk.Dirty |= bit;
        DirtyCount++;
        PageCacheList.CountDirty(1);
    }

    private void MarkClean(PageChunk chunk, ulong slots)
    {
        int count = BitOperations.PopCount(chunk.Dirty & slots);
        chunk.Dirty &= ~slots;
        DirtyCount -= count;
        PageCacheList.CountDirty(-count);
    }

    private void RemoveFrom(long index)
    {
        if (_firstChunk is { } first)
            Remove(first, first.SlotsFrom(index));
        if (_laterChunks is not null)
        {
            foreach (PageChunk chunk in _laterChunks.Values)
                Remove(chunk, chunk.SlotsFrom(index));
        }

        UnlinkCleanChunks();
    }

    private void UnlinkCleanChunks()
    {
        for (ref PageChunk? link = ref _firstDirty; link is not null;)
        {
            if (link.Dirty == 0)
                link = link.NextDirty;
            else
                link = ref link.NextDirty;
        }
    }

    private int Remove(PageChunk chunk, ulong slots)
    {
        slots &= chunk.Present;
        if (slots == 0)
            return 0;
        int count = BitOperations.PopCount(slots);
        MarkClean(chunk, slots);
        while (slots != 0)
        {
            int slot = PageChunk.TakeSlot(ref slots);
            chunk[slot].Release();
            chunk[slot] = default;
        }

        PageCount -= count;
        Refund(count);
        if (chunk.Present == 0)
            RemoveChunk(chunk);
        return count;
    }

    private void RemoveChunk(PageChunk chunk)
    {
        if (chunk == _firstChunk)
            _firstChunk = null;
        else
            _laterChunks!.Remove(chunk.FirstIndex / PageChunk.Length);
        if (_isOnDisk)
            PageCacheList.Remove(chunk);
    }

    private static T SetOnce<T>(ref T? field, T made) where T : class =>
        Interlocked.CompareExchange(ref field, made, null) ?? made;

    private static void ReleaseAll(Span<Page> pages)
    {
        foreach (ref Page page in pages)
        {
            if (!page.IsEmpty)
                page.Release();
            page = default;
        }
    }
}
