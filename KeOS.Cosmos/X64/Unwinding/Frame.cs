namespace KeOS.Cosmos.X64;

/// <summary>
/// One method's activation: its preserved registers, and where it stands. RuntimeHelpers.S knows the layout.
/// </summary>
internal struct Frame
{
    public ulong Rbx, Rbp, R12, R13, R14, R15;
    public ulong StackPointer;
    public ulong InstructionPointer;

    /// <summary>Whether a trap stopped the method. Otherwise the instruction pointer is a return address.</summary>
    public bool WasInterrupted;

    /// <summary>An address within the instruction that is under way: a return address lies past its call.</summary>
    public readonly ulong Site => WasInterrupted ? InstructionPointer : InstructionPointer - 1;
}
