using System.Diagnostics.CodeAnalysis;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>What the heap does when frames are short.</summary>
internal static unsafe class HeapShortage
{
    private static WorkItem? s_reclaim;

    // The page cache fills memory down to the reserve, so the heap grows into that and has it refilled.
    public static void StartReclaiming() => s_reclaim = new WorkItem(() =>
    {
        while (Frames.AvailableCount < 0 && Frames.Reclaim(-Frames.AvailableCount) > 0)
        {
        }
    });

    /// <summary>The heap has taken frames. Called under its spinlock.</summary>
    public static void AfterGrowth()
    {
        if (!KernelSpace.IsEarly && Frames.AvailableCount < 0)
            s_reclaim?.Schedule();
    }

    /// <summary>Makes room for an object for which the allocator found none.</summary>
    [SuppressMessage("Usage", "CA2201", Justification = "This is the runtime, for which the type is reserved.")]
    public static RawObject* Allocate(MethodTable* type, nuint size, uint length, bool mayCollect)
    {
        int frames = (int)Math.Min((size + Block.Size) / Page.Size, int.MaxValue);
        while (mayCollect)
        {
            Collector.Collect(isMemoryShort: true);
            RawObject* created = Allocator.TryAllocate(type, size, length);
            if (created is not null)
                return created;
            if (frames > Frames.TotalCount || Frames.Reclaim(frames) == 0)
                break;
        }

        // A failed attempt at a large object leaves its blocks mapped.
        if (mayCollect)
            Collector.Collect(isMemoryShort: true);
        if (size <= SizeClasses.Largest)
            Panic.Now("The kernel's heap has run out of memory.");
        throw new OutOfMemoryException();
    }
}
