using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Bounds the number of tasks by the size of memory. A task's kernel stack and objects come out of the kernel's own
/// reserve, where running out cannot be reported, so the refusal has to come first.
/// </summary>
internal static class TaskBudget
{
    // A task costs the kernel about 20 frames, so a machine full of them keeps two thirds of its memory.
    private const int FramesPerTask = 64;

    // So that the shell can still start a program, such as kill, during a fork bomb.
    private const int KeptForTheKernel = 16;

    /// <summary>Threads, and ended processes that nobody has waited for. Changed under <see cref="Process.Lock"/>.</summary>
    public static int Count { get; set; }

    public static int Maximum => Frames.TotalCount / FramesPerTask;

    /// <summary>Whether there is room for another task, made by a process or, for null, by the kernel.</summary>
    public static Result Admit(Process? creator)
    {
        ulong limit = creator is null
            ? (ulong)(Maximum + KeptForTheKernel)
            : Math.Min((ulong)Maximum, creator.Limits[Resource.Tasks].Soft);
        if ((ulong)Count >= limit)
            return KernelError.WouldBlock;
        return HasSpareFrames(FramesPerTask) ? Result.Ok : KernelError.NoMemory;
    }

    /// <summary>Whether the kernel can take so many frames for a program without touching its reserve.</summary>
    public static bool HasSpareFrames(int count)
    {
        while (Frames.AvailableCount < count && Frames.FreeCount - Frames.ReserveCount < count)
        {
            if (Frames.Reclaim?.Invoke(count) is not > 0)
                return false;
        }

        return true;
    }
}
