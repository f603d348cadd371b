# Ring 3 as a call: enter_user returns when the program makes a system call, faults or is interrupted.
.include "Macros.inc"

# UserRegisters.cs
.set position, 0
.irp register, r8, r9, r10, r11, r12, r13, r14, r15, rdi, rsi, rbp, rbx, rdx, rax, rcx, rsp, rip, rflags
    .set SAVED_\register, position
    .set position, position + 8
.endr

# UserEntryState.cs
.set INTERRUPTION_WORD, 256
.set KERNEL_STACK_SLOT, 264
.set ERROR_CODE, 272
.set FAULT_ADDRESS, 280
.set MXCSR, 288
.set IS_LOADED, 292
.set EXIT_SYSCALL, 256
.set EXIT_NOT_LOADED, 257
.set EXIT_INTERRUPTION, 258

.set USER_FLAGS, 0x254dd5           # what ring 3 may set: arithmetic flags, TF, DF, NT, RF, AC and ID
.set ALWAYS_FLAGS, 0x202            # interrupts on
.set SLOW_FLAGS, 0x10100            # TF and RF, which only iretq restores properly
.set PROTECTION_FAULT, 13
.set FIRST_INTERRUPT, 32

# The frame that enter_user leaves for the way back.
.set FRAME_REGISTERS, 0
.set FRAME_STATE, 8
.set FRAME_SCRATCH, 16
.set FRAME_SIZE, 24

.macro STORE_REGISTERS base, registers:vararg
    .irp register, \registers
    mov [\base + SAVED_\register], \register
    .endr
.endm

.text

# int enter_user(UserRegisters*, UserEntryState*): returns a vector or an EXIT code.
# Interrupts are left masked only for the vector of an interrupt, which the caller must serve.
ROUTINE enter_user
    SAVE rbp, rbx, r12, r13, r14, r15
    GROW FRAME_SIZE
    cli
    mov eax, EXIT_NOT_LOADED
    cmp byte ptr [rsi + IS_LOADED], 0
    je unmask_and_return
    mov rax, [rsi + INTERRUPTION_WORD]
    cmp dword ptr [rax], 0
    mov eax, EXIT_INTERRUPTION
    jne unmask_and_return

    # sysret and iretq would fault in ring 0 on a non-canonical address.
    mov rcx, [rdi + SAVED_rip]
    mov rdx, rcx
    shr rdx, 47
    jnz bad_instruction_pointer

    mov [rsp + FRAME_REGISTERS], rdi
    mov [rsp + FRAME_STATE], rsi
    mov rax, [rsi + KERNEL_STACK_SLOT]
    mov [rax], rsp

    stmxcsr [rsp + FRAME_SCRATCH]
    mov eax, [rsi + MXCSR]
    cmp eax, [rsp + FRAME_SCRATCH]
    je 1f
    ldmxcsr [rsi + MXCSR]
1:  LOAD_XMM rsi

    mov r11, [rdi + SAVED_rflags]
    and r11d, USER_FLAGS
    or r11d, ALWAYS_FLAGS
    .irp register, r8, r9, r10, r12, r13, r14, r15, rsi, rbp, rbx, rdx, rax
    mov \register, [rdi + SAVED_\register]
    .endr

    # sysret takes rip from rcx and the flags from r11, which suits a return from a system call.
    cmp rcx, [rdi + SAVED_rcx]
    jne 2f
    cmp r11, [rdi + SAVED_r11]
    jne 2f
    test r11d, SLOW_FLAGS
    jnz 2f
    mov rsp, [rdi + SAVED_rsp]
    mov rdi, [rdi + SAVED_rdi]
    sysretq

2:  push USER_DATA
    push [rdi + SAVED_rsp]
    push r11
    push USER_CODE
    push rcx
    mov rcx, [rdi + SAVED_rcx]
    mov r11, [rdi + SAVED_r11]
    mov rdi, [rdi + SAVED_rdi]
    iretq

bad_instruction_pointer:
    mov qword ptr [rsi + ERROR_CODE], 0
    mov eax, PROTECTION_FAULT
    jmp unmask_and_return

# The stack holds the vector, the error code and the CPU's five words, and then enter_user's frame.
.globl trap_from_user
trap_from_user:
    mov [rsp + 56 + FRAME_SCRATCH], rdi
    mov rdi, [rsp + 56 + FRAME_REGISTERS]
    STORE_REGISTERS rdi, r8, r9, r10, r11, r12, r13, r14, r15, rsi, rbp, rbx, rdx, rax, rcx
    mov rsi, [rsp + 56 + FRAME_STATE]
    mov rax, cr2
    mov [rsi + FAULT_ADDRESS], rax
    pop rax
    pop [rsi + ERROR_CODE]
    pop [rdi + SAVED_rip]
    pop rcx
    pop [rdi + SAVED_rflags]
    pop [rdi + SAVED_rsp]
    pop rcx
    jmp leave_user

# The kernel has no other use for GS, so it holds the program's value at all times but between two swapgs.
.globl syscall_entry
syscall_entry:
    swapgs
    mov gs:[CPU_SCRATCH], rsp
    mov rsp, gs:[CPU_KERNEL_STACK]
    mov [rsp + FRAME_SCRATCH], rdi
    mov rdi, [rsp + FRAME_REGISTERS]
    STORE_REGISTERS rdi, r8, r9, r10, r11, r12, r13, r14, r15, rsi, rbp, rbx, rdx, rax, rcx
    mov rax, gs:[CPU_SCRATCH]
    swapgs
    mov [rdi + SAVED_rsp], rax
    mov [rdi + SAVED_rip], rcx
    mov [rdi + SAVED_rflags], r11
    mov rsi, [rsp + FRAME_STATE]
    mov eax, EXIT_SYSCALL

leave_user:
    mov rcx, [rsp + FRAME_SCRATCH]
    mov [rdi + SAVED_rdi], rcx
    STORE_XMM rsi                   # compiled C# uses these freely

    # Kernel code must not run with a program's rounding mode or unmasked exceptions.
    stmxcsr [rsi + MXCSR]
    mov ecx, [rsi + MXCSR]
    and ecx, ~0x3f
    cmp ecx, [rip + default_mxcsr]
    je 1f
    ldmxcsr [rip + default_mxcsr]
1:  lea ecx, [rax - FIRST_INTERRUPT]
    cmp ecx, 256 - FIRST_INTERRUPT
    jb 2f
unmask_and_return:
    sti
2:  SHRINK FRAME_SIZE
    RESTORE r15, r14, r13, r12, rbx, rbp
    ret
END enter_user

.section .rodata
.balign 4
default_mxcsr:
    .long 0x1f80
