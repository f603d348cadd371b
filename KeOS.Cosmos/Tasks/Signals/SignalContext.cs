using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The kernel's <c>ucontext</c> on x86-64: what a handler sees of the interrupted code, and may change.
/// </summary>
[StructLayout(LayoutKind.Explicit, Size = Size)]
internal struct SignalContext
{
    public const int Size = 304;

    [FieldOffset(0)] public ulong Flags;
    [FieldOffset(16)] public AlternateStack Stack;
    [FieldOffset(40)] public UserRegisters Registers;
    [FieldOffset(184)] public ushort CodeSegment;
    [FieldOffset(190)] public ushort StackSegment;
    [FieldOffset(192)] public ulong ErrorCode;
    [FieldOffset(200)] public ulong TrapNumber;
    [FieldOffset(208)] public SignalSet OldMask;
    [FieldOffset(216)] public Va FaultAddress;
    [FieldOffset(224)] public Va VectorState;
    [FieldOffset(296)] public SignalSet Mask;
}
