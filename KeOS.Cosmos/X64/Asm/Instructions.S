# Single instructions that C# cannot express. Instructions.cs declares them.
.include "Macros.inc"

.text
INLINE disable_interrupts, "cli"
INLINE enable_interrupts, "sti"
INLINE spin_pause, "pause"
INLINE halt_until_interrupt, "sti; hlt; cli"
INLINE read_flags, "pushfq; pop rax"
INLINE read_cr2, "mov rax, cr2"
INLINE read_cr4, "mov rax, cr4"
INLINE write_cr3, "mov cr3, rdi"
INLINE write_cr4, "mov cr4, rdi"
INLINE write_cr8, "mov cr8, rdi"
INLINE invalidate_page, "invlpg [rdi]"
INLINE load_idt, "lidt [rdi]"
INLINE load_task_register, "ltr di"
INLINE read_timestamp, "rdtsc; mov [rdi + 4], edx"
INLINE read_port8, "mov edx, edi; xor eax, eax; in al, dx"
INLINE read_port16, "mov edx, edi; in ax, dx"
INLINE read_port32, "mov edx, edi; in eax, dx"
INLINE write_port8, "mov edx, edi; mov eax, esi; out dx, al"
INLINE write_port32, "mov edx, edi; mov eax, esi; out dx, eax"
INLINE fxsave_to, "fxsave64 [rdi]"
INLINE fxrstor_from, "fxrstor64 [rdi]"
LEAF write_port16, "mov edx, edi; mov eax, esi; out dx, ax"
LEAF read_port_words, "mov rcx, rdx; mov edx, edi; mov rdi, rsi; rep insw"
LEAF write_port_words, "mov rcx, rdx; mov edx, edi; rep outsw"
LEAF fence, "mfence; lfence"
LEAF read_msr, "mov ecx, edi; rdmsr; shl rdx, 32; or rax, rdx"
LEAF write_msr, "mov ecx, edi; mov eax, esi; mov rdx, rsi; shr rdx, 32; wrmsr"
LEAF write_xcr0, "xor ecx, ecx; xor edx, edx; mov eax, edi; xsetbv"
LEAF xsave_to, "mov eax, esi; xor edx, edx; xsave64 [rdi]"
LEAF xrstor_from, "mov eax, esi; xor edx, edx; xrstor64 [rdi]"
LEAF read_random, "rdrand rax"
LEAF sqrt, "sqrtsd xmm0, xmm0"
LEAF sqrtf, "sqrtss xmm0, xmm0"

# A debugger breaks here to stop on a panic.
LEAF keos_panic, "nop"

ROUTINE halt_for_good
1:  cli
    hlt
    jmp 1b
END halt_for_good

# read_cpuid(leaf, subleaf, uint registers[4])
ROUTINE read_cpuid
    SAVE rbx
    mov r8, rdx
    mov eax, edi
    mov ecx, esi
    cpuid
    mov [r8], eax
    mov [r8 + 4], ebx
    mov [r8 + 8], ecx
    mov [r8 + 12], edx
    RESTORE rbx
    ret
END read_cpuid

ROUTINE load_gdt
    lgdt [rdi]
    mov eax, KERNEL_DATA
    mov ss, eax
    xor eax, eax
    .irp segment, ds, es, fs, gs
    mov \segment, eax
    .endr
    ret                             # the code selector is the boot table's too
END load_gdt
