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

    /// <summary>
    /// Takes dirty pages and finds their blocks: one file's, a scope's, and those that a closing transaction needs.
    /// </summary>
    public Result Collect(DataScope scope, FfsFile? one, bool closesTransaction)
    {
        KernelError error = KernelError.None;
        if (one?.Dirty is not null && Collect(one).Fails(out error))
            return error;
        for (LinkedListNode<FfsFile>? node = scope == DataScope.Ordered
            ? null
            : _files.First; node is not null; node = node.Next)
        {
            if ((scope == DataScope.All || node.Value.Pages.DirtyCount >= LargeFilePages)
                && Collect(node.Value).Fails(out error))
                return error;
        }

        if (!closesTransaction)
            return Result.Ok;
        foreach (FfsFile file in _ordered)
        {
            file.IsOrdered = false;
            if (file.IsPinned && Collect(file).Fails(out error))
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

    private Result Collect(FfsFile file)
    {
        int first = _collected.Count;
        file.Pages.TakeDirty(_collected);
        var map = new PageMapper(ffs, file, _writes, zeroHoles: false);
        for (int i = first; i < _collected.Count; i++)
        {
            if (map.Add(_collected[i].Index, _collected[i].Page).Fails(out KernelError error))
                return error;
        }

        return Result.Ok;
    }
}
