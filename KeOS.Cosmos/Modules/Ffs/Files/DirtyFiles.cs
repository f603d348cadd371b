using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The files that may have dirty pages, under the metadata lock. A file here is kept in memory, unless it has no name
/// left: then its pages may as well never be written. The collected pages belong to the holder of the commit lock.
/// </summary>
internal sealed class DirtyFiles(FastFileSystem ffs)
{
    /// <summary>So many dirty pages in one file are worth writing at once, while the writer goes on.</summary>
    public const int LargeFilePages = 1024;

    private readonly LinkedList<FfsFile> _files = [];
    private readonly List<FfsFile> _ordered = [];
    private readonly List<(long Index, Page Page)> _collected = [];
    private readonly BlockBatch _writes = new(ffs.Device, BlockOperation.Write);

    public bool IsEmpty => _files.Count == 0;

    public int CollectedCount => _collected.Count;

    public long PagesWritten { get; private set; }

    /// <summary>Drops the count of a file whose last name is gone. The caller holds another.</summary>
    public static void Unpin(FfsFile file)
    {
        if (file.IsPinned)
            ARef.FromRaw(file).Dispose();
        file.IsPinned = false;
    }

    public void Add(FfsFile file, bool ordered)
    {
        bool isLinked = file.Inode.Attributes.LinkCount > 0;
        file.Dirty ??= _files.AddLast(file);
        if (isLinked && !file.IsPinned)
        {
            file.IsPinned = true;
            ARef.Share(file).IntoRaw();
        }

        if (ordered && isLinked && !file.IsOrdered)
        {
            file.IsOrdered = true;
            _ordered.Add(file);
        }
    }

    public void Forget(FfsFile file)
    {
        using RawMutexGuard metadata = ffs.LockMetadata();
        if (file.Dirty is not null)
            _files.Remove(file.Dirty);
        file.Dirty = null;
    }

    /// <summary>
    /// Lets go of the files that have been written, or that never can be. The caller holds no lock of ours.
    /// </summary>
    public void Sweep()
    {
        List<FfsFile> pinned = [];

        // With the commit lock: a page that is clean because it is being written is still the only copy.
        using (ffs.Journal.LockCommits())
        using (ffs.LockMetadata())
        {
            for (LinkedListNode<FfsFile>? node = _files.First, next; node is not null; node = next)
            {
                next = node.Next;
                FfsFile file = node.Value;
                if (file.Pages.DirtyCount > 0 && !ffs.Journal.HasFailed)
                    continue;
                _files.Remove(node);
                if (file.IsPinned)
                    pinned.Add(file);
                (file.Dirty, file.IsPinned) = (null, false);
            }
        }

        pinned.ForEach(file => ARef.FromRaw(file).Dispose());
    }

    /// <summary>How many dirty pages a scope and one more file have. The caller holds no lock of ours.</summary>
    public long CountPages(DataScope scope, FfsFile? one = null)
    {
        long count = one?.Dirty is null || IsIn(scope, one) ? 0 : one.Pages.DirtyCount;
        if (scope == DataScope.None)
            return count;

        using RawMutexGuard metadata = ffs.LockMetadata();
        if (scope == DataScope.Ordered)
        {
            foreach (FfsFile file in _ordered)
                count += IsIn(scope, file) ? file.Pages.DirtyCount : 0;
            return count;
        }

        foreach (FfsFile file in _files)
            count += IsIn(scope, file) ? file.Pages.DirtyCount : 0;
        return count;
    }

    /// <summary>
    /// Takes dirty pages and finds their blocks: one file's and a scope's, up to about a limit, and all those that a
    /// closing transaction needs.
    /// </summary>
    public Result Collect(DataScope scope, FfsFile? one, bool closesTransaction, int limit)
    {
        KernelError error = KernelError.None;
        if (one?.Dirty is not null && Collect(one, limit).Fails(out error))
            return error;

        // Each file goes to the back, so the next slice goes on where this one stops.
        for (int left = scope == DataScope.None ? 0 : _files.Count; left > 0 && CollectedCount < limit; left--)
        {
            LinkedListNode<FfsFile> node = _files.First!;
            _files.RemoveFirst();
            _files.AddLast(node);
            if (IsIn(scope, node.Value) && Collect(node.Value, limit).Fails(out error))
                return error;
        }

        if (!closesTransaction)
            return Result.Ok;
        foreach (FfsFile file in _ordered)
        {
            file.IsOrdered = false;
            if (file.IsPinned && Collect(file, int.MaxValue).Fails(out error))
                return error;
        }

        _ordered.Clear();
        return Result.Ok;
    }

    public Result WriteCollected()
    {
        PagesWritten += _collected.Count;
        return _writes.Submit();
    }

    public void ReleaseCollected()
    {
        foreach ((_, Page page) in _collected)
            page.Release();
        _collected.Clear();
        _writes.Clear();
    }

    private static bool IsIn(DataScope scope, FfsFile file) => scope switch
    {
        DataScope.Ordered => file is { IsOrdered: true, IsPinned: true },
        DataScope.Large => file.Pages.DirtyCount >= LargeFilePages,
        _ => scope == DataScope.All,
    };

    private Result Collect(FfsFile file, int limit)
    {
        int first = _collected.Count;
        file.Pages.TakeDirty(_collected, limit);
        var map = new PageMapper(ffs, file, _writes, zeroHoles: false);
        for (int i = first; i < _collected.Count; i++)
        {
            if (map.Add(_collected[i].Index, _collected[i].Page).Fails(out KernelError error))
                return error;
        }

        return Result.Ok;
    }
}
