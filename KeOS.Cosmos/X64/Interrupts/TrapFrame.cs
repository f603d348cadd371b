namespace KeOS.Cosmos.X64;

/// <summary>The registers of interrupted kernel code, as Traps.S pushes them.</summary>
internal struct TrapFrame
{
    public ulong Rbx, Rbp, R12, R13, R14, R15;
    public ulong R11, R10, R9, R8, Rdi, Rsi, Rdx, Rcx, Rax;
    public ulong Vector, ErrorCode;
    public ulong Rip, Cs;
    public Rflags Rflags;
    public ulong Rsp, Ss;

    public readonly Frame ToFrame() => new()
    {
        Rbx = Rbx,
        Rbp = Rbp,
        R12 = R12,
        R13 = R13,
        R14 = R14,
        R15 = R15,
        StackPointer = Rsp,
        InstructionPointer = Rip,
        WasInterrupted = true,
    };
}
