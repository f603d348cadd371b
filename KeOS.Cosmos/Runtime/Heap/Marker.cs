using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Follows fields from the grey objects, and stamps what it reaches with the present epoch. One CPU at a time runs it,
/// while the others may be changing those fields.
/// </summary>
internal static unsafe class Marker
{
    private const int StackCapacity = 8192;
    private const int SliceBytes = 4096;
    private const int WordsPerObject = 4;

    /// <summary>Objects that are stamped but not yet scanned, and so still count as grey.</summary>
    private static PendingObjects s_pending;
    private static nint s_pendingCount;

    /// <summary>Objects outside the heap, such as string literals, live for good.</summary>
    public static bool IsAlive(RawObject* candidate) =>
        !Blocks.IsInHeap((nuint)candidate) || RawObject.Epoch(candidate) == Collector.Epoch;

    /// <summary>Marks while the budget lasts. Says whether it ran out of grey objects first.</summary>
    public static bool TryDrain(ref int budget)
    {
        while (budget > 0)
        {
            if (s_pendingCount > 0 && IsArray(s_pendingCount - 1))
                budget -= ScanSlice((RawObject*)Pending(--s_pendingCount), Collector.Epoch);
            else if (s_pendingCount > 0)
                budget = ScanPlainObjects(budget, Collector.Epoch);
            else if (GreyObjects.TakeBlock() is >= 0 and int block)
                budget -= MarkGreyCells(block);
            else
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref nuint Pending(nint index) => ref Unsafe.Add(ref s_pending[0], index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsArray(nint index) => ((RawObject*)Pending(index))->Type->HasElements;

    /// <summary>Returns what the search cost.</summary>
    private static int MarkGreyCells(int index)
    {
        uint cellSize = Blocks.At(index).CellSize;
        byte* start = Blocks.AddressOf(index);
        int cost = 0;
        for (uint offset = 0; offset + cellSize <= Block.Size; offset += cellSize, cost++)
        {
            var candidate = (RawObject*)(start + offset + RawObject.HeaderSize);
            if ((RawObject.Stamp(candidate) & RawObject.Grey) == 0)
                continue;
            Mark(candidate, Collector.Epoch, ref s_pendingCount);
            Interlocked.And(ref RawObject.Stamp(candidate), ~RawObject.Grey);
            cost += WordsPerObject;
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Mark(RawObject* reached, uint black, ref nint pendingCount)
    {
        if (!Blocks.IsInHeap((nuint)reached) || RawObject.Epoch(reached) == black)
            return;
        if (Checks.Enabled && RawObject.Epoch(reached) != black - 1)
            ReportFreedObject();

        if (reached->Type->HasPointers)
        {
            if (pendingCount == StackCapacity)
            {
                GreyObjects.Add(reached);
                return;
            }

            Pending(pendingCount++) = (nuint)reached;
        }

        // Other CPUs may be setting the stamp's flags.
        Interlocked.Increment(ref RawObject.Stamp(reached));
        Blocks.At(Blocks.IndexOf((nuint)reached)).MarkedCount++;
    }

    // A test that trapped this panic would leave the step unfinished, and the next collection waiting for ever.
    private static void ReportFreedObject()
    {
        ThreadBase.Current.TrapsPanics = false;
        Panic.Now("A live object points to one that the collector has freed.");
    }

    /// <summary>
    /// The words before a method table say where the type's references are (dotnet/runtime, gcdesc.h). First comes a
    /// count. If it is positive, so many pairs of an offset and a length follow, the length less the object's size.
    /// </summary>
    /// <returns>What is left of the budget.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int ScanPlainObjects(int budget, uint black)
    {
        nint count = s_pendingCount;
        while (budget > 0 && count > 0 && !IsArray(count - 1))
        {
            var holder = (RawObject*)Pending(--count);
            nuint size = holder->Type->BaseSize;
            nint* series = (nint*)holder->Type - 2;
            for (nint* end = series - (2 * series[1]); series > end; series -= 2)
                MarkAll((byte*)holder + series[0], (nuint)series[-1] + size, black, ref count);
            budget -= WordsPerObject + (int)(size / (nuint)sizeof(nuint));
        }

        s_pendingCount = count;
        return budget;
    }

    /// <summary>Scans a small array, or the next slice of a large one. Returns what that cost.</summary>
    private static int ScanSlice(RawObject* array, uint black)
    {
        uint stride = array->Type->ComponentSize;
        (uint first, uint count) = (0, array->Length);
        ref Block block = ref Blocks.At(Blocks.IndexOf((nuint)array));
        if (block.Use == BlockUse.LargeObject)
        {
            first = block.ScannedElements;
            count = Math.Min(count - first, 1 + (SliceBytes / stride));
            block.ScannedElements = first + count < array->Length ? first + count : 0;
            if (block.ScannedElements != 0)
                Pending(s_pendingCount++) = (nuint)array;
        }

        nint* layout = (nint*)array->Type;
        MarkElements(layout, (byte*)array + layout[-2] + ((nuint)first * stride), count * stride, black);
        return WordsPerObject + (int)(count * stride / sizeof(nuint));
    }

    /// <summary>
    /// An array's count is positive if it holds nothing but references. Otherwise it is negative, and after the offset
    /// come so many runs of references and gaps, which repeat for each element.
    /// </summary>
    private static void MarkElements(nint* layout, byte* field, uint length, uint black)
    {
        if (layout[-1] > 0 && length > 0)
        {
            MarkAll(field, length, black, ref s_pendingCount);
            return;
        }

        for (byte* end = field + length; field < end;)
        {
            for (nint run = 0; run > layout[-1]; run--)
            {
                uint* referencesAndGap = (uint*)(layout - 3 + run);
                MarkAll(field, referencesAndGap[0] * (nuint)sizeof(nuint), black, ref s_pendingCount);
                field += (referencesAndGap[0] * sizeof(nuint)) + referencesAndGap[1];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MarkAll(byte* field, nuint length, uint black, ref nint pendingCount)
    {
        // No caller has an empty run.
        byte* end = field + length;
        do
            Mark((RawObject*)Volatile.Read(ref *(nuint*)field), black, ref pendingCount);
        while ((field += sizeof(nuint)) < end);
    }

    [InlineArray(StackCapacity)]
    private struct PendingObjects
    {
        private nuint _address;
    }
}
