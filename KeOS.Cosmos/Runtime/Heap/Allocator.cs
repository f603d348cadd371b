using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// <c>new</c>. Each CPU walks through a block of its own for each size class, and takes the cells whose stamp is older
/// than the present epoch. An object is complete before interrupts are unmasked, so a collection never sees half of
/// one.
/// </summary>
internal static unsafe class Allocator
{
    private static Cursors s_cursors;

    /// <summary>While the world is stopped: makes every CPU give up its blocks.</summary>
    public static void RetireBlocks() => ((Span<Cursor>)s_cursors)[..(Cpu.Count * SizeClasses.Count)].Clear();

    [RuntimeExport("RhpNewFast")]
    private static RawObject* NewObject(MethodTable* type) => Allocate(type, type->BaseSize, length: 0);

    [RuntimeExport("RhpNewFinalizable")]
    private static RawObject* NewFinalizable(MethodTable* type)
    {
        RawObject* created = NewObject(type);
        Finalization.Register(created);
        return created;
    }

    [RuntimeExport("RhpNewArrayFast")]
    private static RawObject* NewArray(MethodTable* type, nint length)
    {
        if ((nuint)length > int.MaxValue)
            throw new OverflowException();
        return Allocate(type, (type->BaseSize + ((nuint)length * type->ComponentSize) + 7) & ~(nuint)7, (uint)length);
    }

    [RuntimeExport("RhpNewPtrArrayFast")]
    private static RawObject* NewReferenceArray(MethodTable* type, nint length) => NewArray(type, length);

    [RuntimeExport("RhNewString")]
    private static RawObject* NewString(MethodTable* type, nint length) => NewArray(type, length);

    // The flags ask for pinning or allow old contents; neither makes a difference here.
    [RuntimeExport("RhAllocateNewArray")]
    private static void NewArrayWithFlags(MethodTable* type, uint length, uint flags, RawObject** result) =>
        *result = NewArray(type, (nint)length);

    [RuntimeExport("RhAllocateNewObject")]
    private static void NewObjectWithFlags(MethodTable* type, uint flags, RawObject** result) =>
        *result = type->HasFinalizer ? NewFinalizable(type) : NewObject(type);

    private static RawObject* Allocate(MethodTable* type, nuint size, uint length)
    {
        StackHeader* header = StackHeader.Current;
        ThreadBase? thread = header->Thread;
        if (Checks.Enabled && thread is { MaskDepth: > 0, IsPanicking: false })
            Panic.Now("Code in an interrupt handler or under a spinlock may not allocate.");

        bool mayCollect = thread is { MaskDepth: 0 };
        if (mayCollect && Collector.IsDue())
            Collector.Collect();

        header->AllocatedBytes += (long)size;
        RawObject* created = TryAllocate(type, size, length);
        return created is not null ? created : HeapShortage.Allocate(type, size, length, mayCollect);
    }

    /// <summary>An object, or null if the heap has no room and can get no frames. It never collects.</summary>
    public static RawObject* TryAllocate(MethodTable* type, nuint size, uint length)
    {
        RuntimeLock.Mask();
        byte* cell = size <= SizeClasses.Largest
            ? TakeCell(SizeClasses.Of((uint)size))
            : Blocks.TakeForLargeObject(size);
        RawObject* created = null;
        if (cell is not null)
        {
            Instructions.Fill(cell, 0, size);
            created = (RawObject*)(cell + RawObject.HeaderSize);
            created->Type = type;
            created->Length = length;
            RawObject.Stamp(created) = Collector.Epoch;
        }

        RuntimeLock.Unmask();
        return created;
    }

    private static byte* TakeCell(int sizeClass)
    {
        uint cellSize = SizeClasses.SizeOf(sizeClass);
        ref Cursor cursor = ref s_cursors[((StackHeader.Current->Cpu?.Index ?? 0) * SizeClasses.Count) + sizeClass];
        while (true)
        {
            while (cursor.Next + cellSize <= cursor.End)
            {
                byte* cell = cursor.Next;
                cursor.Next += cellSize;
                if (RawObject.Epoch((RawObject*)(cell + RawObject.HeaderSize)) != Collector.Epoch)
                    return cell;
            }

            int block = Blocks.TakeForCells(sizeClass);
            if (block < 0)
                return null;
            cursor.Next = Blocks.AddressOf(block);
            cursor.End = cursor.Next + Block.Size;
        }
    }

    private struct Cursor
    {
        public byte* Next;
        public byte* End;
    }

    [InlineArray(Machine.MaxCpus * SizeClasses.Count)]
    private struct Cursors
    {
        private Cursor _cursor;
    }
}
