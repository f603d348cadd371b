namespace KeOS.Cosmos.Memory;

/// <summary>Fills every page as soon as it is mapped, and copies every writable page at a fork.</summary>
/// <param name="mm">The address space that the pager serves.</param>
public sealed class EagerPager(MmStruct mm) : Pager(mm)
{
    /// <inheritdoc/>
    public override Result Prepare(VmAreaRef area, Va start, Va end)
    {
        // An area without permissions only reserves addresses. It is filled when it gets one.
        if (area.Permission == Permission.None)
            return Result.Ok;

        // A mapping may reach past the end of its file; only touching that part is an error.
        Result outcome = Residency.Load(area.Area, start, end, area.Area.FullAccess);
        return outcome.Error == KernelError.OutOfRange ? Result.Ok : outcome;
    }

    /// <inheritdoc/>
    protected override Result LoadPage(VmAreaRef area, Va page, MemoryAccess access) =>
        PageLoader.LoadPrivate(area.Area, page, new PageWindow(page, 1), area.Area.FullAccess);
}
