using System.Diagnostics.CodeAnalysis;
using System.Runtime;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>The assembly routines, each a direct call. The files in Asm/ say what they do.</summary>
internal static unsafe class Instructions
{
    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "disable_interrupts")]
    public static extern void DisableInterrupts();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "enable_interrupts")]
    public static extern void EnableInterrupts();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "spin_pause")]
    public static extern void Pause();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "halt_until_interrupt")]
    public static extern void HaltUntilInterrupt();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "halt_for_good"), DoesNotReturn]
    public static extern void HaltForGood();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "keos_panic")]
    public static extern void NotifyDebuggerOfPanic();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_flags")]
    public static extern ulong ReadFlags();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_cr2")]
    public static extern ulong ReadCr2();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_cr4")]
    public static extern ulong ReadCr4();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_cr3")]
    public static extern void WriteCr3(ulong value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_cr4")]
    public static extern void WriteCr4(ulong value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_cr8")]
    public static extern void WriteCr8(ulong value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_xcr0")]
    public static extern void WriteXcr0(uint value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "fence")]
    public static extern void Fence();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_msr")]
    public static extern ulong ReadMsr(Msr register);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_msr")]
    public static extern void WriteMsr(Msr register, ulong value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "invalidate_page")]
    public static extern void InvalidatePage(ulong address);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "load_gdt")]
    public static extern void LoadGdt(void* pointer);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "load_idt")]
    public static extern void LoadIdt(void* pointer);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "load_task_register")]
    public static extern void LoadTaskRegister(ushort selector);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_cpuid")]
    public static extern void Cpuid(uint leaf, uint subleaf, uint* registers);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_timestamp")]
    public static extern uint ReadTimestamp(ulong* upperHalf);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_random")]
    public static extern ulong ReadRandom();

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_port8")]
    public static extern uint ReadPort8(ushort port);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_port16")]
    public static extern uint ReadPort16(ushort port);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_port32")]
    public static extern uint ReadPort32(ushort port);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_port8")]
    public static extern void WritePort8(ushort port, uint value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_port16")]
    public static extern void WritePort16(ushort port, uint value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_port32")]
    public static extern void WritePort32(ushort port, uint value);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "read_port_words")]
    public static extern void ReadPortWords(ushort port, byte* destination, nuint count);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "write_port_words")]
    public static extern void WritePortWords(ushort port, byte* source, nuint count);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "fxsave_to")]
    public static extern void Fxsave(byte* area);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "fxrstor_from")]
    public static extern void Fxrstor(byte* area);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "xsave_to")]
    public static extern void Xsave(byte* area, uint components);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "xrstor_from")]
    public static extern void Xrstor(byte* area, uint components);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "memmove")]
    public static extern void Move(void* destination, void* source, nuint length);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "memset")]
    public static extern void Fill(void* destination, int value, nuint length);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "user_copy")]
    public static extern nuint CopyUser(byte* destination, byte* source, nuint length);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "user_exchange")]
    public static extern long ExchangeUser(ulong address, uint value, uint expected);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "enter_user")]
    public static extern int EnterUser(ref UserRegisters registers, UserEntryState* state);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "run_on_stack")]
    public static extern void RunOnStack(void* top, delegate*<void> function);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "switch_stack")]
    public static extern void SwitchStack(nuint* saveAt, nuint next);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "capture_frame")]
    public static extern void CaptureFrame(Frame* frame);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "call_funclet")]
    public static extern ulong CallFunclet(object exception, byte* code, Frame* frame, void* runningHandler);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "resume_frame"), DoesNotReturn]
    public static extern void ResumeFrame(Frame* frame, ulong address);
}
