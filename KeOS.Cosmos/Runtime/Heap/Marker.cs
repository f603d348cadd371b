using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>Stamps everything reachable with the present epoch. Runs only while the world is stopped.</summary>
internal static unsafe class Marker
{
    private const int StackCapacity = 8192;

    private static PendingObjects s_pending;
    private static int s_pendingCount;
    private static bool s_hasOverflowed;

    public static long MarkedBytes { get; private set; }

    public static void Begin()
    {
        MarkedBytes = 0;
        for (int index = 0; index < Blocks.Touched; index++)
            Blocks.At(index).LiveCount = 0;
    }

    /// <summary>Objects outside the heap, such as string literals, live for good.</summary>
    public static bool IsAlive(RawObject* candidate) =>
        !IsInHeap((nuint)candidate) || RawObject.Epoch(candidate) == Collector.Epoch;

    /// <summary>
    /// Marks whatever a word of unknown meaning might point at, into, or just past, as an empty span does.
    /// </summary>
    public static void MarkAmbiguous(nuint word)
    {
        if (IsInHeap(word))
            MarkContaining(word);
        if (IsInHeap(word - 1))
            MarkContaining(word - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Mark(RawObject* reached)
    {
        if (IsAlive(reached))
            return;
        ref uint stamp = ref RawObject.Stamp(reached);
        stamp = (stamp & RawObject.FinalizerSuppressed) | Collector.Epoch;
        Blocks.At(BlockOf((nuint)reached)).LiveCount++;
        MarkedBytes += (long)reached->Size;

        if (!reached->Type->HasPointers)
            return;
        if (s_pendingCount < StackCapacity)
            s_pending[s_pendingCount++] = (nuint)reached;
        else
            s_hasOverflowed = true;
    }

    /// <summary>Marks all that the marked objects reach.</summary>
    public static void Finish()
    {
        Drain();
        while (s_hasOverflowed)
        {
            // Some marked objects were never scanned, and nothing says which.
            s_hasOverflowed = false;
            for (int index = 0; index < Blocks.Touched; index++)
                Rescan(index);
        }
    }

    private static bool IsInHeap(nuint address) => address - KernelSpace.HeapBase < (ulong)Blocks.MaxCount * Block.Size;

    private static int BlockOf(nuint address) => (int)((address - KernelSpace.HeapBase) / Block.Size);

    private static uint CellSize(in Block block) =>
        block.Use == BlockUse.Cells ? SizeClasses.SizeOf(block.SizeClass) : Block.Size;

    private static void MarkContaining(nuint address)
    {
        int index = BlockOf(address);
        Block block = Blocks.At(index);
        if (block.Use <= BlockUse.Free)
            return;

        uint cellSize = CellSize(block);
        uint offset = (uint)(address % Block.Size) / cellSize * cellSize;
        var candidate =
            (RawObject*)(Blocks.AddressOf(block.Use == BlockUse.LargeObjectTail ? block.Link : index)
                + offset
                + RawObject.HeaderSize);

        // An older stamp is an object that has died already, whose fields may point anywhere.
        if (offset + cellSize <= Block.Size && RawObject.Epoch(candidate) == Collector.Epoch - 1)
            Mark(candidate);
    }

    private static void Drain()
    {
        while (s_pendingCount > 0)
            Scan((RawObject*)s_pending[--s_pendingCount]);
    }

    private static void Rescan(int index)
    {
        Block block = Blocks.At(index);
        if (block.LiveCount == 0)
            return;
        uint cellSize = CellSize(block);
        for (uint offset = 0; offset + cellSize <= Block.Size; offset += cellSize)
        {
            var candidate = (RawObject*)(Blocks.AddressOf(index) + offset + RawObject.HeaderSize);
            if (IsAlive(candidate) && candidate->Type->HasPointers)
                Scan(candidate);
            Drain();
        }
    }

    /// <summary>
    /// The words before a method table say where the type's references are (dotnet/runtime, gcdesc.h). First comes a
    /// count. If it is positive, so many pairs of an offset and a length follow, the length less the object's size. If
    /// it is negative, the type is an array of structs: an offset follows, and then runs of references and gaps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scan(RawObject* holder)
    {
        nint* layout = (nint*)holder->Type;
        nint count = layout[-1];
        nuint size = holder->Size;
        for (nint series = 1; series <= count; series++)
            MarkAll((byte*)holder + layout[-2 * series], (nuint)layout[(-2 * series) - 1] + size);

        byte* end = (byte*)holder + size - RawObject.HeaderSize;
        for (byte* field = (byte*)holder + layout[-2]; count < 0 && field < end;)
        {
            for (nint run = 0; run > count; run--)
            {
                uint* referencesAndGap = (uint*)(layout - 3 + run);
                MarkAll(field, referencesAndGap[0] * (nuint)sizeof(nuint));
                field += (referencesAndGap[0] * sizeof(nuint)) + referencesAndGap[1];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MarkAll(byte* fields, nuint length)
    {
        for (nuint offset = 0; offset < length; offset += (nuint)sizeof(nuint))
            Mark(*(RawObject**)(fields + offset));
    }

    [InlineArray(StackCapacity)]
    private struct PendingObjects
    {
        private nuint _address;
    }
}
