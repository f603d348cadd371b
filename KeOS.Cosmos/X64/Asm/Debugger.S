# Never run. A debugger that reaches the bottom of a user thread's kernel stack makes up a frame here, with rsp at the
# thread's UserRegisters, and so unwinds into the program. Only a signal frame may lead to a stack at lower addresses.
.include "Macros.inc"

.text

ROUTINE entered_from_user_mode
    .cfi_signal_frame
    .cfi_def_cfa rsp, 0
    .set position, 0
    .irp register, r8, r9, r10, r11, r12, r13, r14, r15, rdi, rsi, rbp, rbx, rdx, rax, rcx, rsp, rip
    .cfi_offset \register, position
    .set position, position + 8
    .endr
    ud2
END entered_from_user_mode
