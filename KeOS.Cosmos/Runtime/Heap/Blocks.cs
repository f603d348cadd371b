using System.Runtime.CompilerServices;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The heap's address range, in blocks. Blocks, and the table that describes them, get frames as they are needed, so
/// only RAM limits the heap. Searching and mapping take long in a large heap, and are done with interrupts on.
/// </summary>
internal static unsafe class Blocks
{
    private static RuntimeLock s_lock;
    private static ulong s_tableBytes;
    private static int s_firstMaybeFree;
    private static int s_releases;
    private static int s_earlyCount;
    private static long s_bytesHandedOut;

    /// <summary>No block from this one on has ever been used.</summary>
    public static int Touched { get; private set; }

    public static int MappedCount { get; private set; }

    /// <summary>How many blocks are free and have frames.</summary>
    public static int SpareCount { get; private set; }

    /// <summary>The bytes that allocators have been given since boot.</summary>
    public static long BytesHandedOut => Volatile.Read(ref s_bytesHandedOut);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Block At(int index) => ref ((Block*)KernelSpace.HeapTableBase)[(uint)index];

    public static byte* AddressOf(int index) => (byte*)(KernelSpace.HeapBase + ((ulong)index * Block.Size));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(nuint address) =>
        (int)((uint)(address / Block.Size) % (uint)(KernelSpace.HeapSize / Block.Size));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsInHeap(nuint address) =>
        address / KernelSpace.HeapSize == KernelSpace.HeapBase / KernelSpace.HeapSize;

    /// <summary>Where the object would start whose cell holds an address; null if no cell does.</summary>
    public static RawObject* CellContaining(nuint address)
    {
        int index = IndexOf(address);
        if (!IsInHeap(address) || index >= Touched || At(index).Use <= BlockUse.Claimed)
            return null;

        uint cellSize = At(index).CellSize;
        uint offset = (uint)(address % Block.Size) / cellSize * cellSize;
        byte* start = AddressOf(At(index).Use == BlockUse.LargeObjectTail ? At(index).Link : index);
        return offset + cellSize <= Block.Size ? (RawObject*)(start + offset + RawObject.HeaderSize) : null;
    }

    /// <summary>The blocks used so far have frames from the kernel's image, which cannot be returned.</summary>
    public static void KeepEarlyBlocks() => s_earlyCount = Touched;

    /// <summary>The first of a run of blocks with frames, all claimed for the caller; or -1.</summary>
    public static int Claim(long count)
    {
        int first = (ulong)count * Block.Size < Multiboot.Information.MemoryTop ? ClaimAddresses((int)count) : -1;
        for (int index = first; first >= 0 && index < first + count; index++)
        {
            if (At(index).IsMapped || TryMap(index))
                continue;
            Release(first, (int)count);
            return -1;
        }

        return first;
    }

    /// <summary>
    /// Records that an allocator has room for so many bytes in a block. Called with interrupts masked.
    /// </summary>
    public static void HandOut(int index, long bytes)
    {
        At(index).TakenIn = Collector.Epoch;
        Interlocked.Add(ref s_bytesHandedOut, bytes);
    }

    public static void Release(int first, int count)
    {
        s_lock.Enter();
        for (int index = first; index < first + count; index++)
        {
            At(index).Use = BlockUse.Free;
            SpareCount += At(index).IsMapped ? 1 : 0;
        }

        s_firstMaybeFree = Math.Min(s_firstMaybeFree, first);
        s_releases++;
        s_lock.Exit();
    }

    /// <summary>Claims a block if it is free and has frames that can be given back.</summary>
    public static bool TryClaimSpare(int index) =>
        index >= s_earlyCount && At(index) is { Use: BlockUse.Free, IsMapped: true } && TryClaimRun(index, 1);

    /// <summary>Gives back the frames of some claimed blocks, and releases them.</summary>
    public static void Unmap(ReadOnlySpan<int> claimed)
    {
        foreach (int index in claimed)
            KernelSpace.Hide((ulong)AddressOf(index), Block.Size);
        Tlb.FlushKernelEverywhere();
        foreach (int index in claimed)
        {
            KernelSpace.FreeHidden((ulong)AddressOf(index), Block.Size);
            At(index).IsMapped = false;
            Release(index, 1);
        }

        s_lock.Enter();
        MappedCount -= claimed.Length;
        s_lock.Exit();
    }

    // The search takes no lock, so another thread may get to the run first.
    private static int ClaimAddresses(int count)
    {
        while (true)
        {
            int first = FindRun(FindLowestFree(), count);
            if (!TryGrowTable(first + count))
                return -1;
            if (TryClaimRun(first, count))
                return first;
        }
    }

    private static int FindLowestFree()
    {
        int releases = Volatile.Read(ref s_releases);
        int lowest = FindRun(Volatile.Read(ref s_firstMaybeFree), 1);
        s_lock.Enter();
        if (releases == s_releases)
            s_firstMaybeFree = lowest;
        s_lock.Exit();
        return lowest;
    }

    private static int FindRun(int first, int count)
    {
        for (int index = first; index < first + count && index < Touched; index++)
        {
            if (At(index).Use != BlockUse.Free)
                first = index + 1;
        }

        return first;
    }

    private static bool TryClaimRun(int first, int count)
    {
        s_lock.Enter();
        bool isFree = true;
        for (int index = first; index < first + count; index++)
            isFree &= At(index).Use == BlockUse.Free;
        for (int index = first; isFree && index < first + count; index++)
        {
            At(index).Use = BlockUse.Claimed;
            SpareCount -= At(index).IsMapped ? 1 : 0;
        }

        Touched = Math.Max(Touched, first + count);
        s_lock.Exit();
        return isFree;
    }

    private static bool TryGrowTable(int count)
    {
        bool canGrow = (ulong)count * Block.Size <= KernelSpace.HeapSize;
        while (canGrow && Volatile.Read(ref s_tableBytes) < (ulong)count * (ulong)sizeof(Block))
        {
            s_lock.Enter();
            ulong page = KernelSpace.HeapTableBase + s_tableBytes;
            canGrow = KernelSpace.TryBack(page, Page.Size, FrameSource.Reserve);
            if (canGrow)
            {
                Instructions.Fill((void*)page, 0, Page.Size);
                s_tableBytes += Page.Size;
            }

            s_lock.Exit();
        }

        return canGrow;
    }

    private static bool TryMap(int index)
    {
        s_lock.Enter();
        At(index).IsMapped = KernelSpace.TryBack((ulong)AddressOf(index), Block.Size, FrameSource.Reserve);
        if (At(index).IsMapped)
        {
            MappedCount++;
            HeapShortage.AfterGrowth();
        }

        s_lock.Exit();
        return At(index).IsMapped;
    }
}
