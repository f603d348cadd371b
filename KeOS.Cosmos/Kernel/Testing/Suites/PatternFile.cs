using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Testing;

/// <summary>
/// A file for tests of mappings, with a cache and a disk of its own. Each page starts full of its own letter.
/// </summary>
internal sealed class PatternFile(ulong size) : IPageSource, IDisposable
{
    private readonly RawMutex _lock = new();
    private readonly Dictionary<ulong, Page> _cache = [];
    private readonly Dictionary<ulong, byte[]> _disk = [];
    private readonly HashSet<ulong> _dirty = [];
    private Atomic<int> _users;

    public ulong Size { get; private set; } = size;

    public ReverseMap Mappings { get; } = new();

    public bool TracksWrites => true;

    public VmFlags AreaFlags { get; init; }

    /// <summary>How many areas hold it.</summary>
    public int Users => _users.Load();

    /// <summary>A page that cannot be read from the disk.</summary>
    public ulong? BadIndex { get; init; }

    public static byte LetterOf(ulong index) => (byte)('a' + (index % 26));

    public Result<Page> GetPage(ulong index, bool forWrite)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (index * Page.Size >= Size)
            return KernelError.OutOfRange;
        if (index == BadIndex)
            return KernelError.IOError;
        if (!_cache.TryGetValue(index, out Page page))
        {
            if (!Frames.TryAllocate(out page))
                return KernelError.NoMemory;
            OnDisk(index).CopyTo(page.Bytes);
            _cache.Add(index, page);
        }

        if (forWrite)
            _dirty.Add(index);
        return page.Borrow().Share();
    }

    public void GetResident(ulong firstIndex, Span<Page> pages)
    {
        using RawMutexGuard guard = _lock.Lock();
        for (int i = 0; i < pages.Length; i++)
        {
            if (_cache.TryGetValue(firstIndex + (ulong)i, out Page page))
                pages[i] = page.Borrow().Share();
        }
    }

    public Result Sync(ulong firstIndex, ulong count)
    {
        using RawMutexGuard guard = _lock.Lock();
        Mappings.WriteProtect(firstIndex, count);
        foreach (ulong index in _dirty.Where(index => index - firstIndex < count).ToArray())
        {
            _dirty.Remove(index);
            _disk[index] = _cache[index].Bytes.ToArray();
        }

        return Result.Ok;
    }

    public void Retain() => _users.FetchAdd(1);

    public void Release() => _users.FetchSub(1);

    public byte[] OnDisk(ulong index)
    {
        if (_disk.TryGetValue(index, out byte[]? bytes))
            return bytes;
        bytes = new byte[Page.Size];
        bytes.AsSpan(0, (int)Math.Min(Page.Size, Size - (index * Page.Size))).Fill(LetterOf(index));
        return bytes;
    }

    /// <summary>Drops the clean pages that can be unmapped, and returns how many pages stay.</summary>
    public int Evict()
    {
        using RawMutexGuard guard = _lock.Lock();
        foreach ((ulong index, Page page) in _cache.Where(cached => !_dirty.Contains(cached.Key)).ToArray())
        {
            Mappings.TryEvict(index, page);
            if (page.Borrow().IsUnique && _cache.Remove(index))
                page.Release();
        }

        return _cache.Count;
    }

    /// <summary>Truncates it to nothing.</summary>
    public void Dispose()
    {
        using RawMutexGuard guard = _lock.Lock();
        Size = 0;
        foreach (Page page in _cache.Values)
            page.Release();
        _cache.Clear();
        _dirty.Clear();
        Mappings.Unmap(0);
    }
}
