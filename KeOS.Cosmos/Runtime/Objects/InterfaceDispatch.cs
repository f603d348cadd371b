using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Each interface call site has a cell of two words: the code to jump to, and at first the interface. The first call
/// comes here, and turns the second word into a list of the types seen there, which <c>dispatch_cached</c> searches.
/// Entries come from a fixed pool and are never changed, so an interrupt handler may be the first caller.
/// </summary>
internal static unsafe class InterfaceDispatch
{
    private const int PoolSize = 4096;

    // The two low bits of a cell's second word say what it holds.
    private const int HoldsEntry = 0;
    private const int HoldsInterface = 1;
    private const int HoldsDistanceToPointer = 2;
    private const int FirstNonVtableOffset = 0x1000;

    private static Pool s_pool;
    private static int s_poolUsed;
    private static long s_misses;

    /// <summary>How many calls found nothing in their site's cache.</summary>
    public static long Misses => s_misses;

    [RuntimeExport("keos_resolve_interface_call")]
    private static nint Resolve(RawObject* receiver, Cell* cell)
    {
        MethodTable* type = receiver->Type;
        nint word = Volatile.Read(ref cell->Word);
        if ((nuint)word < FirstNonVtableOffset && (word & 3) == HoldsEntry)
            return *(nint*)((byte*)type + word);

        Interlocked.Increment(ref s_misses);
        MethodTable* declaring = InterfaceOf(cell, word);
        nint target = ResolveDispatch(receiver, declaring, SlotOf(cell));
        if (target == 0)
            Panic.Now("An interface call found no method to run.");
        Remember(cell, word, new Entry { Type = type, Target = target, Interface = declaring });
        return target;
    }

    private static MethodTable* InterfaceOf(Cell* cell, nint word)
    {
        byte* relative = (byte*)&cell->Word + ((int)word & ~3);
        return (word & 3) switch
        {
            HoldsEntry => ((Entry*)word)->Interface,
            HoldsInterface => (MethodTable*)(word & ~3),
            HoldsDistanceToPointer => *(MethodTable**)relative,
            _ => (MethodTable*)relative,
        };
    }

    // Cells for one slot number lie in a run, which ends with a cell that has no code and holds the number.
    private static ushort SlotOf(Cell* cell)
    {
        while (cell->Code != 0)
            cell++;
        return (ushort)cell->Word;
    }

    private static void Remember(Cell* cell, nint word, Entry content)
    {
        int index = s_poolUsed < PoolSize ? Interlocked.Increment(ref s_poolUsed) - 1 : PoolSize;
        if (index >= PoolSize)
            return;

        var entry = (Entry*)Unsafe.AsPointer(ref s_pool[index]);
        *entry = content;
        entry->Next = (word & 3) == HoldsEntry ? (Entry*)word : null;

        // Losing a race only costs another miss.
        if (Interlocked.CompareExchange(ref cell->Word, (nint)entry, word) == word)
            Volatile.Write(ref cell->Code, (nint)KernelImage.Layout->DispatchCached);
    }

    /// <summary>For delegates over interface methods.</summary>
    [RuntimeExport("RhpSearchDispatchCellCache")]
    private static nint Search(Cell* cell, MethodTable* type)
    {
        RawObject stand = new() { Type = type };
        nint word = Volatile.Read(ref cell->Word);
        bool hasEntries = (nuint)word >= FirstNonVtableOffset && (word & 3) == HoldsEntry;
        for (Entry* entry = hasEntries ? (Entry*)word : null; entry is not null; entry = entry->Next)
        {
            if (entry->Type == type)
                return entry->Target;
        }

        return Resolve(&stand, cell);
    }

    [RuntimeExport("RhNewInterfaceDispatchCell")]
    private static Cell* NewCell(MethodTable* declaring, int slot)
    {
        var cells = (Cell*)NativeMemoryPlugs.Allocate((nuint)(2 * sizeof(Cell)));
        cells[0] =
            new Cell { Code = (nint)KernelImage.Layout->DispatchUncached, Word = (nint)declaring | HoldsInterface };
        cells[1] = new Cell { Word = slot };
        return cells;
    }

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "RhResolveDispatch")]
    private static extern nint ResolveDispatch(RawObject* receiver, MethodTable* declaring, ushort slot);

    private struct Cell
    {
        public nint Code;
        public nint Word;
    }

    private struct Entry
    {
        public MethodTable* Type;
        public nint Target;
        public Entry* Next;
        public MethodTable* Interface;
    }

    [InlineArray(PoolSize)]
    private struct Pool
    {
        private Entry _entry;
    }
}
