namespace KeOS.Cosmos.Memory;

/// <summary>
/// Fills a page when it is first touched, and forks by copy-on-write. A fault costs far more than mapping a page, so
/// where <see cref="MmStruct.MapsAhead"/> allows, it also maps the pages that are likely to be touched next.
/// </summary>
/// <param name="mm">The address space that the pager serves.</param>
public sealed class LazyPager(MmStruct mm) : Pager(mm)
{
    /// <inheritdoc/>
    protected override Result LoadPage(VmAreaRef area, Va page, MemoryAccess access)
    {
        VmArea target = area.Area;
        if (!target.Mm.MapsAhead)
            return PageLoader.LoadPrivate(target, page, new PageWindow(page, 1), target.FullAccess);

        // Cached pages of a file cost no memory to map. Fresh pages and copies do, so they must be earned by a streak.
        PageWindow window = access == MemoryAccess.Write ? PageWindow.Ahead(target, page)
            : target.File is null ? PageWindow.FarAhead(target, page)
            : PageWindow.Around(target, page);
        return PageLoader.LoadPrivate(target, page, window, access);
    }

    private protected override int PagesToCopy(VmArea area, Va page) =>
        area.Mm.MapsAhead ? PageWindow.Ahead(area, page).Count : 1;
}
