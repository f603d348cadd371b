# For in-kernel tests of the collector. RegisterHolder.cs says what this does.
.include "Macros.inc"

.text
ROUTINE hold_in_register
    mov r9, [rdi]
    test dl, dl
    jz 1f
    movq xmm9, r9
    xor r9d, r9d
1:  mov qword ptr [rdi], 0
    mov dword ptr [rsi], 1
2:  cmp dword ptr [rsi], 2
    jne 2b
    ret
END hold_in_register
