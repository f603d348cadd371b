# Copies and fills. Plain moves, because emulators run `rep movs` one element at a time.
.include "Macros.inc"

# Moves rdx bytes from rsi to rdi, in ascending order, while at least eight are left.
.macro COPY_WORDS
    jmp 2f
1:  .irp offset, 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120
    mov rcx, [rsi + \offset]
    mov [rdi + \offset], rcx
    .endr
    add rsi, 128
    add rdi, 128
    sub rdx, 128
2:  cmp rdx, 128
    jae 1b
    jmp 4f
3:  mov rcx, [rsi]
    mov [rdi], rcx
    add rsi, 8
    add rdi, 8
    sub rdx, 8
4:  cmp rdx, 8
    jae 3b
.endm

.macro COPY_BYTES
    jmp 2f
1:  mov cl, [rsi]
    mov [rdi], cl
    inc rsi
    inc rdi
    dec rdx
2:  test rdx, rdx
    jnz 1b
.endm

.macro IF_SMAP instruction
    cmp byte ptr [rip + has_smap], 0
    je 9f
    \instruction
9:
.endm

.text

ROUTINE memmove
    mov rax, rdi
    mov rcx, rdi
    sub rcx, rsi
    cmp rcx, rdx
    jb 6f                           # the destination starts inside the source
    COPY_WORDS
    COPY_BYTES
    ret
5:  sub rdx, 8
    mov rcx, [rsi + rdx]
    mov [rdi + rdx], rcx
6:  cmp rdx, 8
    jae 5b
    jmp 8f
7:  dec rdx
    mov cl, [rsi + rdx]
    mov [rdi + rdx], cl
8:  test rdx, rdx
    jnz 7b
    ret
END memmove

ROUTINE RhpGcSafeZeroMemory
    mov rdx, rsi
    xor esi, esi
    jmp memset
END RhpGcSafeZeroMemory

ROUTINE memset
    mov rax, rdi
    movzx esi, sil
    movabs rcx, 0x0101010101010101
    imul rsi, rcx
    jmp 2f
1:  .irp offset, 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120
    mov [rdi + \offset], rsi
    .endr
    add rdi, 128
    sub rdx, 128
2:  cmp rdx, 128
    jae 1b
    jmp 4f
3:  mov [rdi], rsi
    add rdi, 8
    sub rdx, 8
4:  cmp rdx, 8
    jae 3b
    jmp 6f
5:  dec rdx
    mov [rdi + rdx], sil
6:  test rdx, rdx
    jnz 5b
    ret
END memset

# The only instructions that touch user memory lie between user_access_start and user_access_end.
# When one faults for good, UserAccess.cs resumes at the matching label below.
.globl user_access_start, user_copy_by_bytes, user_copy_done, user_exchange, user_exchange_failed, user_access_end
.balign 16
user_access_start:

# nuint user_copy(destination, source, count): returns how many bytes were not copied.
ROUTINE user_copy
    IF_SMAP stac
    COPY_WORDS
user_copy_by_bytes:
    COPY_BYTES
user_copy_done:
    IF_SMAP clac
    mov rax, rdx
    ret
END user_copy

# long user_exchange(address, value, expected): returns the old word, or -1 after a fault.
ROUTINE user_exchange
    IF_SMAP stac
    mov eax, edx
    lock cmpxchg [rdi], esi
    mov eax, eax
    jmp 1f
user_exchange_failed:
    mov rax, -1
1:  IF_SMAP clac
    ret
END user_exchange
user_access_end:

.bss
.globl has_smap
has_smap:
    .skip 1
