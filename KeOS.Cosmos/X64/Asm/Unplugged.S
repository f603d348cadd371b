# What the class library refers to and the kernel leaves out on purpose. Each panics with its name.
# Any other missing symbol fails the link.
.include "Macros.inc"

.macro UNPLUGGED names:vararg
    .irp name, \names
    .section .rodata
name_of_\name:
    .asciz "\name"
    .text
    ROUTINE \name
    lea rdi, [rip + name_of_\name]
    jmp keos_unplugged
    END \name
    .endr
.endm

# For the class library's exception dispatcher, which Runtime/Exceptions replaces.
UNPLUGGED RhpCallCatchFunclet, RhpCallFilterFunclet, RhpCallFinallyFunclet, RhpSfiInit, RhpSfiNext
UNPLUGGED RhpEHEnumInitFromStackFrameIterator, RhpEHEnumNext, RhpGetThreadAbortException, RhpSetThreadDoNotTriggerGC

# For its interface dispatch cache, which InterfaceDispatch.cs replaces.
UNPLUGGED RhpGetDispatchCellInfo, RhpUpdateDispatchCellCache
