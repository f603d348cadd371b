using System.Runtime.InteropServices;

namespace KeOS.Cosmos.X64;

/// <summary>A CPU's task state segment and descriptor table. Macros.inc knows the first two offsets.</summary>
[StructLayout(LayoutKind.Explicit, Pack = 4)]
internal unsafe struct CpuTables
{
    public const int TaskStateOffset = 8;
    public const int TaskStateSize = 104;
    public const int DescriptorCount = 10;
    public const int DebugStackWords = 16;

    /// <summary>Where the system call entry parks the program's stack pointer.</summary>
    [FieldOffset(0)]
    public ulong Scratch;

    [FieldOffset(TaskStateOffset + 4)]
    public ulong KernelStack;

    [FieldOffset(TaskStateOffset + 36)]
    public ulong EmergencyStack;

    [FieldOffset(TaskStateOffset + 44)]
    public ulong DebugStackTop;

    [FieldOffset(TaskStateOffset + 102)]
    public ushort IoBitmapOffset;

    [FieldOffset(TaskStateOffset + TaskStateSize)]
    public fixed ulong Descriptors[DescriptorCount];

    /// <summary>Only a few instructions of Traps.S run on it.</summary>
    [FieldOffset(TaskStateOffset + TaskStateSize + (DescriptorCount * sizeof(ulong)))]
    public fixed ulong DebugStack[DebugStackWords];
}
