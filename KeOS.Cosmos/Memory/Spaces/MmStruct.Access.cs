namespace KeOS.Cosmos.Memory;

// Reaching the memory of an address space from the kernel, through its frames.
public sealed partial class MmStruct
{
    /// <summary>Whether every byte of a range may be read, or written. It loads nothing.</summary>
    public bool AccessOk(Va address, ulong size, bool isWrite)
    {
        if (address.Value == 0 || !address.IsUserRange(size))
            return false;

        // What holds for one address of an area holds for all of it.
        for (Va end = address + size; address < end;)
        {
            if (!Pager.AccessOk(address, isWrite) || !LockArea(address, out VmaReadGuard guard))
                return false;
            using (guard)
                address = guard.Area.End;
        }

        return true;
    }

    /// <summary>Loads the page at an address, and keeps its frame alive while a function uses it.</summary>
    public Result<T> GetUserPageAnd<T>(Va address, Func<PageRef, Permission, T> use) =>
        GetUserPageAnd(address, use, static (page, permission, use) => use(page, permission));

    /// <summary>Copies from this address space, which need not be the current one.</summary>
    public Result Read(Va source, Span<byte> destination)
    {
        for (int done; !destination.IsEmpty; destination = destination[done..], source += (ulong)done)
        {
            done = Math.Min(destination.Length, Page.Size - source.PageOffset);
            if (Pin(source, MemoryAccess.Read).Fails(out Page page, out KernelError error))
                return error;
            using Owned<Page> pinned = Owned.FromRaw(page);
            page.Bytes.Slice(source.PageOffset, done).CopyTo(destination);
        }

        return Result.Ok;
    }

    /// <summary>Copies to writable areas of this address space, which need not be the current one.</summary>
    public Result Write(Va destination, ReadOnlySpan<byte> source)
    {
        for (int done; !source.IsEmpty; source = source[done..], destination += (ulong)done)
        {
            done = Math.Min(source.Length, Page.Size - destination.PageOffset);
            var part = new PagePart(destination.PageOffset, source[..done]);
            Result<bool> stored = GetUserPageAnd(
                destination, part, static (page, permission, part) => part.TryStore(page, permission));
            if (!stored.IsOk || !stored.Value)
                return stored.IsOk ? KernelError.InvalidAccess : stored.Error;
        }

        return Result.Ok;
    }

    /// <summary>Takes a count of the page at an address, as it is after the given access.</summary>
    internal Result<Page> Pin(Va address, MemoryAccess access)
    {
        while (true)
        {
            if (LockArea(address, out VmaReadGuard guard))
            {
                using (guard)
                {
                    if (guard.Area.Area.Has(VmFlags.PfnMap))
                        return KernelError.BadAddress;
                    if (Table.TryPin(address, access, out Page page))
                        return page;
                }
            }

            if (Resolve(address, access).Fails(out KernelError error))
                return error;
        }
    }

    /// <summary>Names a word of memory, so that all who share it, at whatever address, get equal keys.</summary>
    internal Result<(object Owner, ulong Offset)> SharedKeyOf(Va address)
    {
        if (!LockArea(address, out VmaReadGuard guard))
            return KernelError.BadAddress;
        using (guard)
        {
            VmArea area = guard.Area.Area;
            (object, ulong) key = area.IsShared
                ? (area.File!, (area.IndexOf(address) * Page.Size) + (ulong)address.PageOffset)
                : (this, address.Value);
            return key;
        }
    }

    /// <summary>Like <see cref="HandleFault"/>, but it ends no process to get memory.</summary>
    internal Result Resolve(Va address, MemoryAccess access)
    {
        VmaReadGuard guard;
        while (!LockArea(address, out guard))
        {
            if (this.GrowStackTo(address).Fails(out KernelError error))
                return error;
        }

        using (guard)
        {
            if (!guard.Area.Permission.Allows(access))
                return KernelError.InvalidAccess;

            Result outcome = AskPager(guard.Area, address.PageDown(), access);
            return outcome.IsOk && Pager is not LazyPager ? Confirm(guard.Area, address.PageDown(), access) : outcome;
        }
    }

    // FileExist says that another thread has mapped the page meanwhile, which is as good.
    private Result AskPager(VmAreaRef area, Va page, MemoryAccess access) =>
        Pager.HandleFault(area, page, access) is { Error: not KernelError.FileExist } outcome ? outcome : Result.Ok;

    /// <summary>
    /// Checks that a pager has done what it reports, or the access would fault for ever. The page may have been evicted
    /// since, and a pager may work in steps, so it is asked again many times before it is blamed.
    /// </summary>
    private Result Confirm(VmAreaRef area, Va page, MemoryAccess access)
    {
        const int QuickTries = 10;
        const int MostTries = 200;

        for (int tries = 0; tries < MostTries; tries++)
        {
            if (Table.LeafAt(page) is { IsEmpty: false } entry && entry.Permission.Allows(access))
                return Result.Ok;
            if (tries >= QuickTries)
                ThreadBase.SleepUntil(Deadline.AfterMilliseconds(1));
            if (AskPager(area, page, access).Fails(out KernelError error))
                return error;
        }

        Delegate method = Pager is Pager derived ? derived.PageLoading : Pager.HandleFault;
        Log.Warn($"pager: {Machine.Runtime.Describe(method)} reported success, but did not map {page} for {access}");
        return KernelError.InvalidAccess;
    }

    private Result<T> GetUserPageAnd<TState, T>(Va address, TState state, Func<PageRef, Permission, TState, T> use)
        where TState : allows ref struct
    {
        if (Pager.GetUserPage(Table, address).Fails(out UserPage found, out KernelError error))
            return error;
        using Owned<Page> page = Owned.FromRaw(found.Page);
        return use(page.Value, found.Permission, state);
    }

    private readonly ref struct PagePart(int offset, ReadOnlySpan<byte> bytes)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        public bool TryStore(PageRef page, Permission permission) =>
            permission.Allows(MemoryAccess.Write) && _bytes.TryCopyTo(page.Bytes[offset..]);
    }
}
