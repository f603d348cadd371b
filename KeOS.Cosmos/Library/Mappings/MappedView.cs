using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Library;

/// <summary>
/// A view of a <c>MemoryMappedFile</c>. The kernel's own code cannot take page faults, so the whole view is in memory
/// for as long as it exists. A shared view holds the page cache's own pages: reads, writes and programs' mappings of
/// the file agree with it at once. The cache learns which pages to write back from <see cref="HandOverWrites"/>.
/// </summary>
internal sealed class MappedView(IViewMapper mapper, IPageSource? shared, ulong firstIndex, Page[] pages)
{
    private readonly HashSet<int> _written = [];

    public ulong Address { get; private set; }

    /// <summary>Without a file, the view is filled with zeros.</summary>
    public static Result<MappedView> Create(
        IViewMapper mapper, File? file, long offset, ulong length, bool isWritable, bool isShared)
    {
        IPageSource? source = file?.Pages;
        if (file is { MapsAsAnonymous: false } && source is not { AreaFlags: VmFlags.None })
            return KernelError.NoSuchDevice;
        if (file is not null && (!file.CanRead || (isShared && isWritable && !file.AllowsSharedWrites)))
            return KernelError.InvalidAccess;
        ulong count = (length + Page.Size - 1) / Page.Size;
        if (count > (ulong)Frames.TotalCount / 2)
            return KernelError.NoMemory;

        var view = new MappedView(mapper, isShared ? source : null, (ulong)offset / Page.Size, new Page[count]);
        return view.Fill(source, isWritable).Fails(out KernelError error) ? error : view;
    }

    /// <summary>Marks the written pages dirty in the cache, which finds room for them on the disk.</summary>
    public Result HandOverWrites()
    {
        if (shared is null)
            return Result.Ok;
        _written.UnionWith(mapper.TakeWritten(Address, pages.Length));
        foreach (int index in _written)
        {
            // A page is out of range if the file has been cut short since.
            if (!shared.GetPage(firstIndex + (ulong)index, forWrite: true).Fails(out Page page, out KernelError error))
                page.Release();
            else if (error != KernelError.OutOfRange)
                return error;
        }

        _written.Clear();
        return Result.Ok;
    }

    public Result Flush() => HandOverWrites().Fails(out KernelError error)
        ? error
        : shared?.Sync(firstIndex, (ulong)pages.Length) ?? Result.Ok;

    public void Close()
    {
        mapper.Unmap(Address, pages.Length);
        ReleasePages(pages.Length);
        shared?.Release();
    }

    private Result Fill(IPageSource? source, bool isWritable)
    {
        for (int index = 0; index < pages.Length; index++)
        {
            if (GetPage(source, firstIndex + (ulong)index).Fails(out pages[index], out KernelError error))
            {
                ReleasePages(index);
                return error;
            }
        }

        Address = mapper.Map(pages, isWritable);
        if (Address == 0)
        {
            ReleasePages(pages.Length);
            return KernelError.NoMemory;
        }

        shared?.Retain();
        return Result.Ok;
    }

    private Result<Page> GetPage(IPageSource? source, ulong index)
    {
        if (source is null)
            return Frames.TryAllocateZeroed(out Page zeros) ? zeros : KernelError.NoMemory;
        Result<Page> cached = source.GetPage(index, forWrite: false);
        if (shared is not null || !cached.IsOk)
            return cached;

        using var original = Owned.FromRaw(cached.Value);
        if (!Frames.TryAllocate(out Page copy))
            return KernelError.NoMemory;
        cached.Value.Bytes.CopyTo(copy.Bytes);
        return copy;
    }

    private void ReleasePages(int count)
    {
        foreach (Page page in pages.AsSpan(0, count))
            page.Release();
    }
}
