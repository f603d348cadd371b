namespace KeOS.Cosmos.Memory;

/// <summary>Resizes or moves a part of one area, by moving page table entries and never the contents.</summary>
internal static class Remapping
{
    /// <summary>Takes whole pages of user space. An old size of zero asks for a second view of a shared area.</summary>
    public static Result<Va> Remap(this MmStruct mm, Va start, ulong oldSize, ulong newSize, RemapMode mode, Va wanted)
    {
        using MmapWriteGuard guard = mm.WriteLock();
        if (mm.Areas.Find(start) is not { } area)
            return KernelError.BadAddress;

        bool mustMove = (mode & (RemapMode.Fixed | RemapMode.KeepOld)) != 0;
        ulong kept = Math.Min(oldSize, newSize);
        KernelError error;
        if ((mustMove || newSize > oldSize) && Check(guard, area, start, kept, newSize, mode).Fails(out error))
            return error;
        if (guard.Unmap(start + kept, start + oldSize).Fails(out error))
            return error;
        if (!mustMove && newSize == kept)
            return start;

        Va end = start + kept;
        if (!mustMove && end == area.End && start.IsUserRange(newSize) && mm.Areas.IsFree(end, start + newSize))
            return Extend(guard, area, start + newSize).Fails(out error) ? error : start;
        if (mode == RemapMode.InPlace)
            return KernelError.NoMemory;

        Placement placement = (mode & RemapMode.Fixed) != 0 ? Placement.Replace : Placement.Anywhere;
        if (guard.Place(mustMove ? wanted : default, newSize, placement).Fails(out Va to, out error)
            || guard.Unmap(to, to + newSize).Fails(out error)
            || Move(guard, start, end, to, newSize, keepOld: (mode & RemapMode.KeepOld) != 0).Fails(out error))
        {
            return error;
        }

        return to;
    }

    private static Result Check(MmapWriteGuard guard, VmArea area, Va start, ulong kept, ulong newSize, RemapMode mode)
    {
        bool keepsOld = (mode & RemapMode.KeepOld) != 0;
        bool isFixedSize = area.Has(VmFlags.DontExpand | VmFlags.PfnMap);
        if ((kept == 0 && !area.IsShared) || (keepsOld && isFixedSize))
            return KernelError.InvalidArgument;
        if (kept > area.End - start || (newSize > kept && isFixedSize))
            return KernelError.BadAddress;
        bool isUnbacked = Growth.ExceedsMemory(newSize - kept, area.Flags, isFile: area.File is not null);
        return !isUnbacked && guard.MayGrowBy(keepsOld ? newSize : newSize - kept, area.Flags)
            ? Result.Ok
            : KernelError.NoMemory;
    }

    private static Result Extend(MmapWriteGuard guard, VmArea area, Va newEnd)
    {
        Va oldEnd = area.End;
        guard.Areas.Resize(area, area.Start, newEnd);
        Result outcome = guard.Mm.Pager.Prepare(new VmAreaRef(area), oldEnd, newEnd);
        if (outcome.IsOk)
            guard.Areas.MergeAt(newEnd);
        else
            guard.Unmap(oldEnd, newEnd).Expect();
        return outcome;
    }

    private static Result Move(MmapWriteGuard guard, Va start, Va end, Va to, ulong newSize, bool keepOld)
    {
        // With the old range an area of its own, nothing can fail once the entries have moved.
        AreaMap areas = guard.Areas;
        if (!areas.SplitAt(start).IsOk || !areas.SplitAt(end).IsOk || !areas.HasRoom)
            return KernelError.NoMemory;
        if (areas.Find(start) is not { } old)
            return KernelError.BadAddress;

        areas.WriteLock(old);
        VmArea moved = old.CopyTo(guard.Mm, to, to + newSize, origin: start);
        areas.Add(moved);
        if (guard.Mm.Pager.Prepare(new VmAreaRef(moved), to + (end - start), moved.End).Fails(out KernelError error)
            || guard.Mm.Table.Move(start, end, to).Fails(out error))
        {
            guard.Unmap(to, to + newSize).Expect();
            return error;
        }

        if (!keepOld)
            guard.Unmap(start, end).Expect();
        foreach (Va seam in (ReadOnlySpan<Va>)[start, end, to, to + newSize])
            areas.MergeAt(seam);
        return Result.Ok;
    }
}
