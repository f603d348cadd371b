# Entry from exceptions and interrupts. Those from ring 3 go on to UserMode.S.
.include "Macros.inc"

.set DEBUG, 1
.set MACHINE_CHECK, 18
.set TRAP_FLAG, 0x100

.text

# One 16-byte stub for each vector. It pushes the vector, after a zero where the CPU pushes no error code.
.globl trap_stubs
.balign 16
trap_stubs:
.set vector, 0
.rept 256
    .balign 16
    .if vector != 8 && (vector < 10 || vector > 14) && vector != 17 && vector != 21 && vector != 29 && vector != 30
    push 0
    .endif
    push vector
    jmp trap_entry
    .set vector, vector + 1
.endr

# Builds a TrapFrame on the interrupted thread's own stack, where the collector also finds the saved registers.
ROUTINE trap_entry
    .cfi_signal_frame
    .cfi_def_cfa rsp, 56
    .cfi_offset rip, -40
    .cfi_offset rsp, -16
    push 2                          # clear DF, AC and NT, which ring 3 or a user copy may have left set
    popfq
    test byte ptr [rsp + 24], 3
    jz 1f
    cmp qword ptr [rsp], MACHINE_CHECK  # which is on the emergency stack, and ends in a panic wherever it struck
    jne trap_from_user

1:  SAVE rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, r15, r14, r13, r12, rbp, rbx
    mov rdi, rsp
    GROW 256
    STORE_XMM rsp
    call keos_trap
    LOAD_XMM rsp
    SHRINK 256
    RESTORE rbx, rbp, r12, r13, r14, r15, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    SHRINK 16
    iretq
END trap_entry

# A single step can be delivered one instruction late, in ring 0 but still on the program's stack: after "mov ss;
# syscall", and on some emulators after any syscall. So it arrives on a stack of its own. One from ring 0 is dropped,
# and one from ring 3 moves to the thread's stack, to go on like any other exception.
.globl debug_entry
debug_entry:
    test byte ptr [rsp + 8], 3
    jnz 1f
    and qword ptr [rsp + 16], ~TRAP_FLAG
    iretq
1:  push rax
    mov rax, rsp
    swapgs
    mov rsp, gs:[CPU_KERNEL_STACK]
    swapgs
    .irp position, 40, 32, 24, 16, 8
    push [rax + \position]
    .endr
    mov rax, [rax]
    jmp trap_stubs + 16 * DEBUG

# A panic stops the other CPUs with this. It may strike anywhere, so it has its own stack and stays out of C#.
ROUTINE nmi_entry
    .cfi_signal_frame
    .cfi_def_cfa rsp, 40
    .cfi_offset rip, -40
    .cfi_offset rsp, -16
1:  cmp dword ptr [rip + is_panicking], 0
    je 2f
    hlt
    jmp 1b
2:  iretq
END nmi_entry

.bss
.globl is_panicking
.balign 4
is_panicking:
    .skip 4
