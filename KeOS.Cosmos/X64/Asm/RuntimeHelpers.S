# The helpers that compiled code calls with conventions of their own (dotnet/runtime, src/coreclr/nativeaot).
.include "Macros.inc"

.text

# The collector scans stacks conservatively, so it needs no safe points and no record of native calls.
.irp helper, RhpPInvoke, RhpPInvokeReturn, RhpReversePInvoke, RhpReversePInvokeReturn, RhpGcPoll
INLINE \helper, ""
.endr

# Touches each page down to r11, so that a large frame cannot step over the guard page.
ROUTINE RhpStackProbe
    SAVE rax
    mov rax, rsp
    and rax, -4096
    jmp 2f
1:  sub rax, 4096
    test [rax], eax
2:  cmp rax, r11
    ja 1b
    RESTORE rax
    ret
END RhpStackProbe

# An interface call, with its cell in r11. InterfaceDispatch.cs describes the cache.
ROUTINE dispatch_cached
    mov rax, [rdi]
    mov r10, [r11 + 8]
1:  cmp rax, [r10]
    jne 2f
    jmp [r10 + 8]
2:  mov r10, [r10 + 16]
    test r10, r10
    jnz 1b
    jmp RhpInitialDynamicInterfaceDispatch
END dispatch_cached

ROUTINE RhpInitialDynamicInterfaceDispatch
    SAVE rdi, rsi, rdx, rcx, r8, r9
    GROW 264
    STORE_XMM rsp
    mov rsi, r11
    call keos_resolve_interface_call
    LOAD_XMM rsp
    SHRINK 264
    RESTORE r9, r8, rcx, rdx, rsi, rdi
    jmp rax
END RhpInitialDynamicInterfaceDispatch

# A Frame.cs holds rbx, rbp, r12 to r15, the stack pointer and the instruction pointer, in this order.
.macro FOR_PRESERVED action, frame
    .set position, 0
    .irp register, rbx, rbp, r12, r13, r14, r15
    .ifc \action, store
    mov [\frame + position], \register
    .else
    mov \register, [\frame + position]
    .endif
    .set position, position + 8
    .endr
.endm

# capture_frame(Frame*): describes the caller, as it will be when this returns.
ROUTINE capture_frame
    FOR_PRESERVED store, rdi
    lea rax, [rsp + 8]
    mov [rdi + 48], rax
    mov rax, [rsp]
    mov [rdi + 56], rax
    ret
END capture_frame

# call_funclet(exception, code, Frame*, RunningHandler*): runs a filter, finally or catch block with its method's
# registers. A funclet saves none of them, and may change them.
ROUTINE call_funclet
    SAVE rbp, rbx, r12, r13, r14, r15
    GROW 24
    mov [rsp], rcx
    mov [rsp + 8], rdx
    FOR_PRESERVED load, rdx
    call rsi
.globl funclet_returned
funclet_returned:
    mov rdx, [rsp + 8]
    FOR_PRESERVED store, rdx
    SHRINK 24
    RESTORE r15, r14, r13, r12, rbx, rbp
    ret
END call_funclet

# resume_frame(Frame*, address): goes on after a catch block.
ROUTINE resume_frame
    FOR_PRESERVED load, rdi
    mov rsp, [rdi + 48]
    jmp rsi
END resume_frame

.data
.globl classlib_functions, RhpTrapThreads, g_cpuFeatures, __security_cookie
.balign 8
classlib_functions:                 # in the order of the class library's ClassLibFunctionId
    .quad GetRuntimeException, RuntimeFailFast, ThreadEntryPoint, AppendExceptionStackFrame
    .quad 0, GetSystemArrayEEType, OnFirstChanceException, OnUnhandledException
RhpTrapThreads:
    .quad 0
g_cpuFeatures:                      # none, so that the class library keeps to SSE2
    .quad 0
__security_cookie:
    .quad 0x2b992ddfa232
