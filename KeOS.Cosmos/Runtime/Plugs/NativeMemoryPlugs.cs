using System.Runtime;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>malloc and its kin. Objects never move, so a byte array that a handle keeps alive serves.</summary>
internal static unsafe class NativeMemoryPlugs
{
    private const int Alignment = 16;

    [RuntimeExport("SystemNative_Malloc")]
    public static void* Allocate(nuint size) => AllocateAligned(Alignment, size);

    [RuntimeExport("SystemNative_Free")]
    public static void Free(void* memory)
    {
        if (memory is not null)
            Handles.Free(((Prefix*)memory)[-1].Keeper);
    }

    [RuntimeExport("SystemNative_Calloc")]
    private static void* AllocateZeroed(nuint count, nuint size) =>
        size != 0 && count > nuint.MaxValue / size ? null : Allocate(count * size);

    [RuntimeExport("SystemNative_AlignedAlloc")]
    private static void* AllocateAligned(nuint alignment, nuint size)
    {
        if (size > int.MaxValue / 2 || alignment > int.MaxValue / 4)
            return null;

        byte[] storage = new byte[size + alignment + (nuint)sizeof(Prefix)];
        fixed (byte* start = storage)
        {
            var memory = (Prefix*)(((nuint)start + (nuint)sizeof(Prefix) + alignment - 1) & ~(alignment - 1));
            memory[-1] = new Prefix { Keeper = Handles.Create(RawObject.Of(storage), HandleKind.Strong), Size = size };
            return memory;
        }
    }

    [RuntimeExport("SystemNative_AlignedFree")]
    private static void FreeAligned(void* memory) => Free(memory);

    [RuntimeExport("SystemNative_Realloc")]
    private static void* Resize(void* memory, nuint size) => ResizeAligned(memory, Alignment, size);

    [RuntimeExport("SystemNative_AlignedRealloc")]
    private static void* ResizeAligned(void* memory, nuint alignment, nuint size)
    {
        void* resized = AllocateAligned(alignment, size);
        if (resized is not null && memory is not null)
        {
            Instructions.Move(resized, memory, Math.Min(size, ((Prefix*)memory)[-1].Size));
            Free(memory);
        }

        return resized;
    }

    // The core library's one use of these: it reserves room for Type objects, and commits it piece by piece.
    [RuntimeExport("SystemNative_MMap")]
    private static ulong Reserve(nint address, ulong length, int protection, int flags, nint descriptor, long offset) =>
        protection == 0 && descriptor == -1 ? KernelSpace.Reserve(length) : 0;

    [RuntimeExport("SystemNative_MProtect")]
    private static int Commit(ulong address, ulong length, int protection)
    {
        // Even describing an OutOfMemoryException needs its Type.
        using var scope = new ShortageScope(ShortagePolicy.TakeAll);
        if (!KernelSpace.TryBack(address, length, FrameSource.Reserve))
            return -1;
        Instructions.Fill((void*)address, 0, (nuint)length);
        return 0;
    }

    /// <summary>That room is only given back if none of it could be committed, so it holds no frames.</summary>
    [RuntimeExport("SystemNative_MUnmap")]
    private static int Unreserve(ulong address, ulong length) => 0;

    private struct Prefix
    {
        public Handle* Keeper;
        public nuint Size;
    }
}
