using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// <c>new</c>. Each CPU walks through a block of its own for each size class, and takes the cells whose stamp is too
/// old to be alive. A new object is black, and is complete before the collector can find it.
/// </summary>
internal static unsafe class Allocator
{
    private static Cursors s_cursors;

    /// <summary>While the world is stopped: makes every CPU give up its blocks.</summary>
    public static void RetireBlocks() => ((Span<Cursor>)s_cursors)[..(Cpu.Count * SizeClasses.Count)].Clear();

    /// <summary>An object, or null if the heap has no room and can get no frames. It never collects.</summary>
    public static RawObject* TryAllocate(MethodTable* type, nuint size, uint length) => size <= SizeClasses.Largest
        ? TryAllocateSmall(type, (uint)size, length)
        : TryAllocateLarge(type, size, length);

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
        header->AllocatedBytes += (long)size;
        RawObject* created = TryAllocate(type, size, length);
        if (created is null)
            created = HeapShortage.Allocate(type, size, length, mayCollect);
        if (mayCollect)
            Pacer.Charge(size);
        return created;
    }

    private static RawObject* TryAllocateSmall(MethodTable* type, uint size, uint length)
    {
        int sizeClass = SizeClasses.Of(size);
        do
        {
            RuntimeLock.Mask();
            byte* cell = TakeCell(sizeClass);
            RawObject* created = null;
            if (cell is not null)
            {
                Instructions.Fill(cell, 0, size);
                created = Initialize(cell, type, length);
            }

            RuntimeLock.Unmask();
            if (created is not null)
                return created;
        }
        while (TryTakeFreshBlock(sizeClass));
        return null;
    }

    private static RawObject* TryAllocateLarge(MethodTable* type, nuint size, uint length)
    {
        long count = (long)((size + Block.Size - 1) / Block.Size);
        int first = Blocks.Claim(count);
        if (first < 0)
            return null;
        Instructions.Fill(Blocks.AddressOf(first), 0, size);

        RuntimeLock.Mask();
        RawObject* created = Initialize(Blocks.AddressOf(first), type, length);
        Blocks.HandOut(first, count * Block.Size);
        for (int index = first; index < first + count; index++)
        {
            Blocks.At(index).Link = index == first ? (int)count : first;
            Blocks.At(index).Use = index == first ? BlockUse.LargeObject : BlockUse.LargeObjectTail;
        }

        RuntimeLock.Unmask();
        return created;
    }

    private static RawObject* Initialize(byte* cell, MethodTable* type, uint length)
    {
        var created = (RawObject*)(cell + RawObject.HeaderSize);
        created->Type = type;
        created->Length = length;
        RawObject.Stamp(created) = Collector.Epoch;
        return created;
    }

    private static ref Cursor CursorFor(int sizeClass) =>
        ref s_cursors[((StackHeader.Current->Cpu?.Index ?? 0) * SizeClasses.Count) + sizeClass];

    /// <summary>A free cell from this CPU's block or from a swept one; or null.</summary>
    private static byte* TakeCell(int sizeClass)
    {
        uint cellSize = SizeClasses.SizeOf(sizeClass);
        uint oldestLive = Collector.OldestLiveEpoch;
        ref Cursor cursor = ref CursorFor(sizeClass);
        while (true)
        {
            while (cursor.Next + cellSize <= cursor.End)
            {
                byte* cell = cursor.Next;
                cursor.Next += cellSize;
                if (RawObject.Epoch((RawObject*)(cell + RawObject.HeaderSize)) < oldestLive)
                    return cell;
            }

            int block = Sweeper.TakeBlockWithRoom(sizeClass);
            if (block < 0)
                return null;
            Blocks.HandOut(block, Blocks.At(block).FreeCount * cellSize);
            cursor = new Cursor(block);
        }
    }

    private static bool TryTakeFreshBlock(int sizeClass)
    {
        int block = Blocks.Claim(1);
        if (block < 0)
            return false;
        uint cellSize = SizeClasses.SizeOf(sizeClass);
        for (uint offset = 0; offset + cellSize <= Block.Size; offset += cellSize)
            *(uint*)(Blocks.AddressOf(block) + offset) = 0;

        RuntimeLock.Mask();
        Blocks.HandOut(block, Block.Size);
        Blocks.At(block).SizeClass = (byte)sizeClass;
        Blocks.At(block).Use = BlockUse.Cells;
        CursorFor(sizeClass) = new Cursor(block);
        RuntimeLock.Unmask();
        return true;
    }

    private struct Cursor(int block)
    {
        public byte* Next = Blocks.AddressOf(block);
        public byte* End = Blocks.AddressOf(block + 1);
    }

    [InlineArray(Machine.MaxCpus * SizeClasses.Count)]
    private struct Cursors
    {
        private Cursor _cursor;
    }
}
