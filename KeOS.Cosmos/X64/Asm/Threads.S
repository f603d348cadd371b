# The context switch. Compiled code has saved all but the callee-saved registers already.
.include "Macros.inc"

.text

# switch_stack(nuint* saveStackPointerAt, nuint nextStackPointer)
ROUTINE switch_stack
    SAVE rbp, rbx, r12, r13, r14, r15
    mov [rdi], rsp
    mov rsp, rsi
    RESTORE r15, r14, r13, r12, rbx, rbp
    ret
END switch_stack

# Where the first switch to a thread returns.
ROUTINE thread_start
    .cfi_undefined rip
    nop                             # unwinders look one byte before a return address
.globl thread_entry
thread_entry:
    call keos_start_thread
END thread_start
