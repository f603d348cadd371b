namespace KeOS.Cosmos.Memory;

/// <summary>Changes the flags of a range, splitting areas at its ends and merging what has become alike.</summary>
internal static class Protection
{
    // Each May flag lies this far above the flag that it allows.
    private const int MayShift = 4;

    public static bool IsAllowed(VmFlags flags) =>
        (flags & (VmFlags.Access | VmFlags.Shared) & ~(VmFlags)((ulong)flags >> MayShift)) == 0;

    /// <summary>Fails with NoMemory at a hole, and with InvalidAccess if an area may not have the permission.</summary>
    public static Result Protect(this MmStruct mm, Va start, Va end, Permission permission) =>
        mm.ChangeFlags(start, end, VmFlags.Access, (VmFlags)permission);

    /// <summary>As on Linux, the areas before one that fails stay changed.</summary>
    public static Result ChangeFlags(this MmStruct mm, Va start, Va end, VmFlags clear, VmFlags set)
    {
        using MmapWriteGuard guard = mm.WriteLock();
        return guard.ChangeFlags(start, end, clear, set);
    }

    public static Result ChangeFlags(this MmapWriteGuard guard, Va start, Va end, VmFlags clear, VmFlags set)
    {
        while (start < end)
        {
            if (guard.Areas.Find(start) is not { } area)
                return KernelError.NoMemory;
            Va stop = area.Overlap(start, end).End;
            VmFlags flags = (area.Flags & ~clear) | set;
            if (area.Has(VmFlags.Special))
                flags &= ~(VmFlags.Locked | VmFlags.LockOnFault);
            if (flags != area.Flags && Change(guard, area, start, stop, flags).Fails(out KernelError error))
                return error;
            start = stop;
        }

        return Result.Ok;
    }

    private static Result Change(MmapWriteGuard guard, VmArea area, Va start, Va end, VmFlags flags)
    {
        if (!IsAllowed(flags))
            return KernelError.InvalidAccess;
        if ((flags & VmFlags.WipeOnFork) != 0 && area.File is not null)
            return KernelError.InvalidArgument;
        if (MmapWriteGuard.IsData(flags) && !MmapWriteGuard.IsData(area.Flags) && !guard.MayAddData(end - start))
            return KernelError.NoMemory;

        AreaMap areas = guard.Areas;
        Result outcome = areas.SplitAt(end);
        if (outcome.IsOk)
            outcome = areas.SplitAt(start);
        if (outcome.IsOk)
            outcome = Apply(areas, areas.Find(start)!, flags);
        areas.MergeAt(end);
        areas.MergeAt(start);
        return outcome;
    }

    private static Result Apply(AreaMap areas, VmArea area, VmFlags flags)
    {
        Permission before = area.Permission;
        areas.WriteLock(area);
        area.Flags = flags;
        if (area.Permission == before)
            return Result.Ok;

        area.Mm.Table.ProtectRange(area.Start, area.End, area.Permission, isPrivate: !area.IsShared);
        return area.Mm.Pager.Prepare(new VmAreaRef(area), area.Start, area.End);
    }
}
