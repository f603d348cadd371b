using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// After marking: frees the blocks with nothing alive, lists those with room, and gives spare frames back. No cell is
/// visited. It goes from the top of the heap down, so the lowest blocks are the first to be used again.
/// </summary>
internal static unsafe class Sweeper
{
    private const int BlocksPerStep = 2048;
    private const int BlocksPerShootdown = 128;

    private static RuntimeLock s_lock;
    private static RoomLists s_withRoom;
    private static int s_unswept;
    private static int s_untrimmed;

    /// <summary>The size of the marked cells in the blocks swept so far.</summary>
    public static long LiveBytes { get; private set; }

    /// <summary>While the world is stopped.</summary>
    public static void Begin()
    {
        s_withRoom = default;
        s_unswept = s_untrimmed = Blocks.Touched;
        LiveBytes = 0;
    }

    /// <summary>A block of the class that has free cells, or -1.</summary>
    public static int TakeBlockWithRoom(int sizeClass)
    {
        s_lock.Enter();
        int index = s_withRoom[sizeClass] - 1;
        if (index >= 0)
            s_withRoom[sizeClass] = Blocks.At(index).Link;
        s_lock.Exit();
        return index;
    }

    /// <summary>A step's sweeping. Says whether it was the last.</summary>
    public static bool TrySweep()
    {
        for (int end = Math.Max(s_unswept - BlocksPerStep, 0); s_unswept > end;)
            Sweep(--s_unswept);
        return s_unswept == 0;
    }

    /// <summary>A step's unmapping of the highest free blocks. Says whether it was the last.</summary>
    public static bool TryTrim(long bytesToKeep)
    {
        Span<int> claimed = stackalloc int[BlocksPerShootdown];
        int count = 0;
        for (int end = Math.Max(s_untrimmed - BlocksPerStep, 0); s_untrimmed > end && count < claimed.Length;)
        {
            if ((long)Blocks.SpareCount * Block.Size <= bytesToKeep)
                s_untrimmed = 0;
            else if (Blocks.TryClaimSpare(--s_untrimmed))
                claimed[count++] = s_untrimmed;
        }

        if (count > 0)
            Blocks.Unmap(claimed[..count]);
        return s_untrimmed == 0;
    }

    private static void Sweep(int index)
    {
        ref Block block = ref Blocks.At(index);
        if (block.Use is not (BlockUse.Cells or BlockUse.LargeObject))
            return;
        int marked = block.MarkedCount;
        int length = block.Use == BlockUse.LargeObject ? block.Link : 1;
        block.MarkedCount = 0;
        LiveBytes += (long)marked * length * block.CellSize;

        // An allocator may be working in it still, so it waits for the next collection.
        if (block.TakenIn == Collector.Epoch)
            return;
        block.FreeCount = (ushort)((Block.Size / block.CellSize) - marked);
        if (marked == 0)
        {
            Blocks.Release(index, length);
        }
        else if (block.FreeCount > 0)
        {
            s_lock.Enter();
            block.Link = s_withRoom[block.SizeClass];
            s_withRoom[block.SizeClass] = index + 1;
            s_lock.Exit();
        }
    }

    [InlineArray(SizeClasses.Count)]
    private struct RoomLists
    {
        private int _firstPlusOne;
    }
}
