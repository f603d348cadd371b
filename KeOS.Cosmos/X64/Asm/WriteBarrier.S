# Every way in which compiled code stores a reference that may be to the heap. Collector.cs gives the invariant.
# Each routine stores first, and keeps the reference in a register until the collector has heard of it.
.include "Macros.inc"

.set HEAP_SIZE_LOG, 39              # KernelSpace.cs
.set HEAP_BASE, 0xffffc08000000000
.set FINALIZER_SUPPRESSED, 1 << 31  # RawObject.cs

.macro IF_MARKING label
    cmp dword ptr [rip + white_stamp], 0
    jne \label
.endm

# Needs a register that it may change.
.macro UNLESS_IN_HEAP word, scratch, label
    mov \scratch, \word
    shr \scratch, HEAP_SIZE_LOG
    cmp \scratch, HEAP_BASE >> HEAP_SIZE_LOG
    jne \label
.endm

.macro STORE name, body
    ROUTINE \name
    \body
    IF_MARKING shade_reference
    ret
    END \name
.endm

.text

LEAF set_white_stamp, "mov [rip + white_stamp], edi"

# Fields and array elements; stores through a ref, which may be to another thread's stack; and the interlocked ones.
STORE RhpAssignRef, "mov [rdi], rsi"
STORE RhpCheckedAssignRef, "mov [rdi], rsi"
STORE RhpCheckedLockCmpXchg, "mov rax, rdx; lock cmpxchg [rdi], rsi"
STORE RhpCheckedXchg, "mov rax, rsi; xchg [rdi], rax"

# One reference of a struct that is being copied. It works like movsq, and may change rcx.
ROUTINE RhpByRefAssignRef
    mov rcx, [rsi]
    mov [rdi], rcx
    add rsi, 8
    add rdi, 8
    IF_MARKING 1f
    ret
1:  SAVE rsi
    mov rsi, rcx
    call shade_reference
    RESTORE rsi
    ret
END RhpByRefAssignRef

# RhBulkMoveWithWriteBarrier(destination, source, length): arrays, boxes, clones and large structs, in whole words of
# which any may be a reference. Marking can begin at any moment, so it asks again for each word.
ROUTINE RhBulkMoveWithWriteBarrier
    mov r8, rsi
    xor ecx, ecx
    mov r9d, 8
    mov rax, rdi
    sub rax, rsi
    cmp rax, rdx
    jae 2f
    lea rcx, [rdx - 8]              # the destination starts inside the source, so go downwards
    neg r9
    jmp 2f
1:  add rcx, r9
2:  cmp rcx, rdx
    jae 4f
    mov rsi, [r8 + rcx]
    mov [rdi + rcx], rsi
    cmp dword ptr [rip + white_stamp], 0
    je 1b
    UNLESS_IN_HEAP rsi, rax, 1b
    call shade_word
    jmp 1b
4:  ret
END RhBulkMoveWithWriteBarrier

# Goes on to shade_word only if the reference in rsi is to a white object. Both keep every register but the flags.
ROUTINE shade_reference
    SAVE rax
    UNLESS_IN_HEAP rsi, rax, 1f
    mov eax, [rsi - 8]
    and eax, FINALIZER_SUPPRESSED - 1
    cmp eax, [rip + white_stamp]
1:  RESTORE rax
    je shade_word
    ret
END shade_reference

# Interrupts are off for the call, so that the world is never stopped with an object half grey.
ROUTINE shade_word
    SAVE rbp
    mov rbp, rsp
    .cfi_def_cfa_register rbp
    pushfq
    cli
    .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    push \register
    .endr
    and rsp, -16
    sub rsp, 256
    STORE_XMM rsp
    mov rdi, rsi
    call keos_shade
    LOAD_XMM rsp
    lea rsp, [rbp - 80]
    .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    pop \register
    .endr
    popfq
    .cfi_def_cfa_register rsp
    RESTORE rbp
    ret
END shade_word

.bss
.balign 4
white_stamp:                        # zero while no marking is under way
    .skip 4
