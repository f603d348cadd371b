namespace KeOS.Cosmos.Memory;

/// <summary>
/// What all pagers have in common: the books, shared mappings, and copying on write. A subclass says how a missing
/// private page is loaded, and may load pages ahead of time.
/// </summary>
/// <param name="mm">The address space that the pager serves.</param>
public abstract class Pager(MmStruct mm) : IPager
{
    /// <summary>The subclass's own method, to blame for a mistake.</summary>
    internal Delegate PageLoading => LoadPage;

    /// <inheritdoc/>
    public virtual Result<ulong> Mmap(
        PageTable table, Va address, ulong size, Permission permission, IPageSource? file, ulong offset)
    {
        if (address.Value == 0 || !address.IsUserRange(size) || file is { Size: 0 })
            return KernelError.InvalidArgument;

        var request =
            new MapRequest(address, size, permission.ToFlags()) { File = file, Offset = offset, IsWhole = true };
        if (mm.Map(request).Fails(out _, out KernelError error))
            return error is KernelError.FileExist or KernelError.Overflow ? KernelError.InvalidArgument : error;
        return (address + size).PageUp() - address;
    }

    /// <inheritdoc/>
    public virtual Result<ulong> Munmap(PageTable table, Va address)
    {
        using MmapWriteGuard guard = mm.WriteLock();
        if (!guard.VmaLookup(address, out VmAreaRef area) || area.Start != address)
            return KernelError.InvalidArgument;
        Va end = area.End;
        guard.Unmap(address, end).Expect();
        return end - address;
    }

    /// <inheritdoc/>
    public virtual Result<UserPage> GetUserPage(PageTable table, Va address)
    {
        if (PermissionAt(address).Fails(out Permission permission, out KernelError error))
            return error;
        MemoryAccess access = permission.Allows(MemoryAccess.Write) ? MemoryAccess.Write : MemoryAccess.Read;
        return mm.Pin(address, access).Fails(out Page page, out error) ? error : new UserPage(page, permission);
    }

    /// <inheritdoc/>
    public virtual bool AccessOk(Va address, bool isWrite) =>
        PermissionAt(address).TryGet(out Permission permission)
        && permission.Allows(isWrite ? MemoryAccess.Write : MemoryAccess.Read);

    /// <inheritdoc/>
    public virtual Result Prepare(VmAreaRef area, Va start, Va end) => Result.Ok;

    /// <inheritdoc/>
    public Result HandleFault(VmAreaRef area, Va page, MemoryAccess access)
    {
        PageTableEntry entry = mm.Table.LeafAt(page);
        if (entry.IsEmpty)
            return area.Area.IsShared ? PageLoader.LoadShared(area.Area, page, access) : LoadPage(area, page, access);
        if (entry.Permission.Allows(access))
            return Result.Ok;
        if (access != MemoryAccess.Write)
            KernelBugException.Throw("A pager mapped a page without the read or execute permission of its area.");
        return area.Area.IsShared
            ? PageLoader.AllowSharedStores(area.Area, page, entry)
            : mm.Table.BreakCopyOnWrite(page, PagesToCopy(area.Area, page), area.Permission);
    }

    /// <summary>
    /// Maps a missing page of a private area, with the area's permission. A shared frame must be read-only.
    /// </summary>
    protected abstract Result LoadPage(VmAreaRef area, Va page, MemoryAccess access);

    /// <summary>How many pages to copy when a store hits one that is shared since a fork.</summary>
    private protected virtual int PagesToCopy(VmArea area, Va page) => 1;

    private Result<Permission> PermissionAt(Va address)
    {
        VmaReadGuard guard;
        while (!mm.LockArea(address, out guard))
        {
            // A buffer on the stack may lie below everything that the program has touched so far.
            if (mm.GrowStackTo(address).Fails(out KernelError error))
                return error;
        }

        using (guard)
            return guard.Area.Permission;
    }
}
