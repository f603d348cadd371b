using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// The top of each kernel stack. Slots are aligned to their size, so the stack pointer alone leads to the current
/// thread and CPU. The collector scans the header with the stack, which keeps the objects in it alive.
/// </summary>
[StructLayout(LayoutKind.Explicit, Size = Size)]
internal unsafe struct StackHeader
{
    public const int Size = 64;

    [FieldOffset(0)]
    public ThreadBase? Thread;

    [FieldOffset(8)]
    public Cpu? Cpu;

    /// <summary>Where the live part of the stack began when the thread was last switched out or held.</summary>
    [FieldOffset(16)]
    public nuint SavedStackPointer;

    /// <summary>The context that the thread last ran in user mode.</summary>
    [FieldOffset(24)]
    public X64UserContext? UserContext;

    /// <summary>The class library's <c>[ThreadStatic]</c> fields.</summary>
    [FieldOffset(32)]
    public object? ThreadStatics;

    /// <summary>The class library's errno.</summary>
    [FieldOffset(40)]
    public int LastError;

    [FieldOffset(44)]
    public StackShape Shape;

    [FieldOffset(48)]
    public StackHeader* NextSpare;

    /// <summary>What the thread has taken from the managed heap.</summary>
    [FieldOffset(56)]
    public long AllocatedBytes;

    /// <summary>The lowest address that has a frame.</summary>
    public ulong Bottom => (ulong)Unsafe.AsPointer(ref this) + Size - Shape.Bytes;

    public static StackHeader* Current
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            byte onThisStack;
            return (StackHeader*)(((nuint)(&onThisStack) | (ThreadStacks.SlotSize - 1)) - (Size - 1));
        }
    }
}
