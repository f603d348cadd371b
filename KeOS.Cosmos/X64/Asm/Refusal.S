# Tells the owner of a 32-bit CPU why nothing starts. No C# can run there, but such a machine has a BIOS, since
# 64-bit UEFI could not have run either. So this goes back to real mode, and has the BIOS show the text.
.include "Macros.inc"

.set LOW, 0x7c00                    # where the boot sector was, so it is free
.set CODE_16, 0x08
.set DATA_16, 0x10
.set COM1, 0x3f8

.macro OUT_BYTE port, value
    mov dx, \port
    mov al, \value
    out dx, al
.endm

.section .boot, "awx"
.code32
.globl refuse_32_bit_cpu
refuse_32_bit_cpu:
    cld
    mov esi, offset low_start
    mov edi, LOW
    mov ecx, offset low_end - low_start
    rep movsb
    lgdt [gdt_pointer]
    jmp CODE_16:LOW

.balign 8
gdt:
    .quad 0, 0x00009b000000ffff, 0x000093000000ffff
gdt_pointer:
    .short 23
    .long gdt

.code16
low_start:
    mov ax, DATA_16
    .irp segment, ds, es, ss
    mov \segment, ax
    .endr
    mov eax, cr0
    and al, ~1
    mov cr0, eax
    .byte 0xea                      # a far jump, into real mode
    .short LOW + real_mode - low_start, 0
real_mode:
    xor ax, ax
    .irp segment, ds, es, fs, gs, ss
    mov \segment, ax
    .endr
    mov esp, LOW
    lidt [LOW + bios_vectors - low_start]

    mov ax, 0x0003                  # 80 by 25 text
    int 0x10
    OUT_BYTE COM1+3, 0x80           # 115,200 baud, 8 bits, no parity
    OUT_BYTE COM1, 1
    OUT_BYTE COM1+1, 0
    OUT_BYTE COM1+3, 0x03

    mov si, offset LOW + message - low_start
next_letter:
    mov dx, COM1 + 5
    mov cx, 0xffff
1:  in al, dx
    test al, 0x20                   # is there room in the transmitter?
    loopz 1b
    lodsb
    mov dx, COM1
    out dx, al
    mov ah, 0x0e                    # print one character
    mov bx, 0x0007
    int 0x10
    cmp byte ptr [si], 0
    jne next_letter
2:  cli
    hlt
    jmp 2b

bios_vectors:
    .short 0x3ff
    .long 0
message:
    .ascii "\r\nKERNEL PANIC: This CPU has no 64-bit mode.\r\n"
    .asciz "In a virtual machine's settings, choose a 64-bit kind of guest.\r\nSystem halted.\r\n"
low_end:
