using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A user thread's general registers, in the order of Linux's <c>sigcontext</c>. The entry code shares the layout.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct UserRegisters
{
    public ulong R8, R9, R10, R11, R12, R13, R14, R15;
    public ulong Rdi, Rsi, Rbp, Rbx, Rdx, Rax, Rcx, Rsp;
    public ulong Rip;
    public Rflags Rflags;
}
