using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>The calls that are about memory.</summary>
internal static class MemoryCalls
{
    public static void Register(SyscallTable table)
    {
        MmapCalls.Register(table);
        AreaCalls.Register(table);
        AdviceCalls.Register(table);
        ResidencyCalls.Register(table);
        BarrierCalls.Register(table);
    }

    /// <summary>
    /// Reads the first two arguments as an aligned address and a length, and rounds the end up to a page. A range that
    /// wraps around gives the caller's error, since Linux's calls do not agree on one.
    /// </summary>
    public static Result ReadRange(this Syscall call, KernelError ifWraps, out Va start, out Va end)
    {
        start = call.Address(0);
        end = (start + call.ULong(1)).PageUp();
        if (!start.IsPageAligned)
            return KernelError.InvalidArgument;
        return end <= start && call.ULong(1) != 0 ? ifWraps : Result.Ok;
    }

    /// <summary>
    /// Loads a new range if it must stay in memory. As on Linux, the call succeeds even if this does not.
    /// </summary>
    public static void PopulateIfLocked(this MmStruct mm, Va start, Va end) => mm.ForEachPart(
        start,
        end,
        static (area, from, to) =>
        {
            if ((area.Flags & (VmFlags.Locked | VmFlags.LockOnFault)) == VmFlags.Locked && area.Has(VmFlags.Access))
                Residency.Load(area, from, to, area.FullAccess);
            return Result.Ok;
        });
}
