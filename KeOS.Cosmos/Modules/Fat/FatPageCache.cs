using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// Ties a file's pages to its clusters. A file has clusters for all of its size, so a full disk is reported at once.
/// FAT has no holes: what a file has grown over reads as zeroes, and the next commit writes them.
/// </summary>
internal sealed class FatPageCache(FatFileSystem fat, FatFile file, long initialSize) : PageCache(file, initialSize)
{
    /// <summary>How many of its pages the disk holds. The clusters of later ones still have others' old data.</summary>
    private long _pagesOnDisk = PagesFor(initialSize);

    protected override long MaxSize => uint.MaxValue;

    /// <summary>Writes the dirty pages, and the zeroes. The caller holds the file system's lock.</summary>
    public Result WriteOut()
    {
        List<(long Index, Page Page)> dirty = [];
        try
        {
            TakeDirty(dirty);
            var writes = new BlockBatch(fat.Device, BlockOperation.Write, dirty.Count);
            List<long> fresh = [];
            foreach ((long index, Page page) in dirty)
            {
                Add(writes, index, page);
                if (index >= _pagesOnDisk)
                    fresh.Add(index);
            }

            if (fat.Disk.Submit(writes).Fails(out KernelError error) || ZeroAllBut(fresh).Fails(out error))
                return error;
            _pagesOnDisk = PagesFor(Size);
            return Result.Ok;
        }
        finally
        {
            foreach ((_, Page page) in dirty)
                page.Release();
        }
    }

    protected override Result Load(long firstIndex, ReadOnlySpan<Page> pages)
    {
        var reads = new BlockBatch(fat.Device, BlockOperation.Read, pages.Length);
        using (fat.Lock())
        {
            if (file.LoadChain().Fails(out KernelError error))
                return error;

            // Its data was never written, or its clusters have been given up at power-off.
            if ((fat.Disk.Failure is not null && firstIndex + pages.Length > _pagesOnDisk) || file.Chain.Bytes < Size)
                return KernelError.IOError;
            for (int i = 0; i < pages.Length; i++)
            {
                if (firstIndex + i < _pagesOnDisk)
                    Add(reads, firstIndex + i, pages[i]);
                else
                    pages[i].Bytes.Clear();
            }
        }

        return reads.Submit();
    }

    protected override Result<int> Store(in StagedWrite write)
    {
        using RawMutexGuard guard = fat.Lock();
        if (BeginChange().Fails(out KernelError error))
            return error;

        // On a disk that is nearly full, a page at a time.
        int length = write.Length;
        if (Grow(write.Offset + length).Fails(out error) && error == KernelError.NoSpace)
        {
            length = Math.Min(length, Page.Size - (int)(write.Offset % Page.Size));
            error = Grow(write.Offset + length).Error;
        }

        if (error != KernelError.None)
            return error;
        file.MarkDirty(Timestamp.Now);
        return Install(write, length);
    }

    protected override Result<bool> Reserve(long index, PageRef page)
    {
        using RawMutexGuard guard = fat.Lock();
        if (BeginChange().Fails(out KernelError error))
            return error;
        if (!Holds(index, page))
            return false;
        file.MarkDirty(Timestamp.Now);
        SetDirty(index);
        return true;
    }

    protected override Result Resize(long size)
    {
        using RawMutexGuard guard = fat.Lock();
        if (BeginChange().Fails(out KernelError error) || Grow(size).Fails(out error))
            return error;
        file.MarkDirty(Timestamp.Now);
        SetSize(size);
        _pagesOnDisk = Math.Min(_pagesOnDisk, PagesFor(size));

        // The entry must give up the clusters before the chain does. That of an empty file leads to none at all.
        int count = fat.Boot.ClustersFor(size);
        if (count < file.Chain.JoinedCount && (count == 0 ? file.WriteEntry() : fat.Commit()).Fails(out error))
            return error;
        return file.Chain.Shrink(count);
    }

    protected override Result<(bool IsHole, long End)> ExtentAt(long offset) => (false, long.MaxValue);

    private static long PagesFor(long size) => (size + Page.Size - 1) / Page.Size;

    private Result Grow(long size) => file.Chain.Grow(fat.Boot.ClustersFor(size));

    // Past a share of memory, the writer does the writing itself.
    private Result BeginChange()
    {
        if (fat.IsReadOnly)
            return KernelError.ReadOnlyFilesystem;
        if (WriteBack.IsTooMuchDirty && fat.Commit().Fails(out KernelError error))
            return error;
        if (WriteBack.IsMuchDirty)
            WriteBack.Wake();
        return file.LoadChain();
    }

    private void Add(BlockBatch batch, long index, PageRef page)
    {
        long start = index * Page.Size;
        for (int done = 0, length; done < Page.Size && start + done < file.Chain.Bytes; done += length)
        {
            long sector = file.Chain.SectorAt(start + done, out long consecutive);
            length = (int)Math.Min(consecutive, Page.Size - done);
            batch.Add(sector, page, done, length);
        }
    }

    private Result ZeroAllBut(List<long> written)
    {
        written.Add(PagesFor(Size));
        written.Sort();
        long offset = _pagesOnDisk * Page.Size;
        foreach (long index in written)
        {
            for (long length; offset < index * Page.Size && offset < file.Chain.Bytes; offset += length)
            {
                long sector = file.Chain.SectorAt(offset, out length);
                length = Math.Min(length, (index * Page.Size) - offset);
                if (fat.Disk.Zero(sector, length / BlockDevice.SectorSize).Fails(out KernelError error))
                    return error;
            }

            offset = (index + 1) * Page.Size;
        }

        return Result.Ok;
    }
}
