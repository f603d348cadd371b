using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The heap's address range, in blocks. Frames are mapped as blocks are needed, and returned after collections.
/// </summary>
internal static unsafe class Blocks
{
    public const int MaxCount = 64 * 1024;

    private static Table s_table;
    private static RoomLists s_withRoom;
    private static RuntimeLock s_lock;
    private static int s_firstMaybeFree;
    private static int s_earlyCount;

    /// <summary>No block from this one on has ever been used.</summary>
    public static int Touched { get; private set; }

    public static int MappedCount { get; private set; }

    /// <summary>The bytes that allocators have been given since the last collection.</summary>
    public static long BytesHandedOut { get; private set; }

    public static ref Block At(int index) => ref s_table[index];

    public static byte* AddressOf(int index) => (byte*)(KernelSpace.HeapBase + ((ulong)index * Block.Size));

    /// <summary>The blocks used so far have frames from the kernel's image, which cannot be returned.</summary>
    public static void KeepEarlyBlocks() => s_earlyCount = Touched;

    /// <summary>A block of the class with a free cell, for one CPU's use until the next collection; or -1.</summary>
    public static int TakeForCells(int sizeClass)
    {
        uint cellSize = SizeClasses.SizeOf(sizeClass);
        s_lock.Enter();
        int index = s_withRoom[sizeClass] - 1;
        if (index >= 0)
        {
            s_withRoom[sizeClass] = At(index).Link;
            BytesHandedOut += Block.Size - (At(index).LiveCount * cellSize);
        }
        else if ((index = TakeRun(1)) >= 0)
        {
            At(index) = new Block { Use = BlockUse.Cells, SizeClass = (byte)sizeClass };
            for (uint offset = 0; offset + cellSize <= Block.Size; offset += cellSize)
                *(uint*)(AddressOf(index) + offset) = 0;
        }

        s_lock.Exit();
        return index;
    }

    /// <summary>Whole blocks for one object; or null.</summary>
    public static byte* TakeForLargeObject(nuint size)
    {
        int count = (int)Math.Min((size + Block.Size - 1) / Block.Size, MaxCount + 1);
        s_lock.Enter();
        int first = TakeRun(count);
        if (first >= 0)
        {
            At(first) = new Block { Use = BlockUse.LargeObject, Link = count };
            for (int index = first + 1; index < first + count; index++)
                At(index) = new Block { Use = BlockUse.LargeObjectTail, Link = first };
        }

        s_lock.Exit();
        return first >= 0 ? AddressOf(first) : null;
    }

    /// <summary>
    /// After marking: frees the blocks with nothing alive, and lists those with room. No cell is visited.
    /// </summary>
    public static void Sweep()
    {
        s_withRoom = default;
        s_firstMaybeFree = 0;
        BytesHandedOut = 0;
        for (int index = Touched - 1; index >= 0; index--)
        {
            ref Block block = ref At(index);
            int owner = block.Use == BlockUse.LargeObjectTail ? block.Link : index;
            if (block.Use != BlockUse.Unmapped && At(owner).LiveCount == 0)
            {
                block.Use = BlockUse.Free;
            }
            else if (block.Use == BlockUse.Cells && block.LiveCount < Block.Size / SizeClasses.SizeOf(block.SizeClass))
            {
                block.Link = s_withRoom[block.SizeClass];
                s_withRoom[block.SizeClass] = index + 1;
            }
        }
    }

    /// <summary>While the world is stopped: returns the frames of the free blocks beyond the lowest few.</summary>
    public static void Trim(long bytesToKeep)
    {
        int first = 0;
        for (long kept = 0; first < Touched && (kept < bytesToKeep || first < s_earlyCount); first++)
            kept += At(first).Use == BlockUse.Free ? Block.Size : 0;

        int hidden = 0;
        for (int index = first; index < Touched; index++)
        {
            if (At(index).Use != BlockUse.Free)
                continue;
            KernelSpace.Hide((ulong)AddressOf(index), Block.Size);
            hidden++;
        }

        if (hidden == 0)
            return;
        Tlb.FlushKernelEverywhere();
        MappedCount -= hidden;
        for (int index = first; index < Touched; index++)
        {
            if (At(index).Use != BlockUse.Free)
                continue;
            KernelSpace.FreeHidden((ulong)AddressOf(index), Block.Size);
            At(index).Use = BlockUse.Unmapped;
        }
    }

    private static int TakeRun(int count)
    {
        int first = FindRun(count);
        for (int index = first; first >= 0 && index < first + count; index++)
        {
            if (At(index).Use == BlockUse.Unmapped && !TryMap(index))
                return -1;
        }

        if (first >= 0)
            BytesHandedOut += (long)count * Block.Size;
        return first;
    }

    private static int FindRun(int count)
    {
        while (s_firstMaybeFree < MaxCount && At(s_firstMaybeFree).Use > BlockUse.Free)
            s_firstMaybeFree++;

        int length = 0;
        for (int index = s_firstMaybeFree; index < MaxCount; index++)
        {
            length = At(index).Use <= BlockUse.Free ? length + 1 : 0;
            if (length == count)
                return index - count + 1;
        }

        return -1;
    }

    private static bool TryMap(int index)
    {
        if (!KernelSpace.TryBack((ulong)AddressOf(index), Block.Size, FrameSource.Reserve))
            return false;
        At(index) = new Block { Use = BlockUse.Free };
        MappedCount++;
        Touched = Math.Max(Touched, index + 1);
        HeapShortage.AfterGrowth();
        return true;
    }

    [InlineArray(MaxCount)]
    private struct Table
    {
        private Block _block;
    }

    [InlineArray(SizeClasses.Count)]
    private struct RoomLists
    {
        private int _firstPlusOne;
    }
}
