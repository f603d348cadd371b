/* The calling convention, the state of a new program, and faults. */
#include "check.h"

#define STACK_BOTTOM ((volatile char *)0x47470000)
#define STACK_TOP ((volatile char *)0x47480000)
#define TRAP_FLAG 0x100
#define DIRECTION_FLAG 0x400
#define NESTED_TASK_FLAG 0x4000
#define ALIGNMENT_CHECK_FLAG 0x40000

static long call_with_flags(long flags, long number, long a, const void *b, long c)
{
    long after;
    __asm__ volatile("sub $128, %%rsp; pushfq; pushfq; or %[flags], (%%rsp); popfq; syscall;"
                     "pushfq; pop %[after]; popfq; add $128, %%rsp"
                     : "+a"(number), [after] "=&r"(after)
                     : [flags] "r"(flags), "D"(a), "S"(b), "d"(c)
                     : "rcx", "r11", "memory");
    CHECK_EQ(after & flags, flags);
    return number;
}

CASE(registers_and_the_red_zone_survive_a_call)
{
    long lost;
    __asm__ volatile("sub $256, %%rsp; push %%rbp; movq $77, -8(%%rsp); movq $78, -128(%%rsp); mov $-1, %%rdi;"
                     ".irp r, rbx, rdx, rsi, rbp, r8, r9, r10, r12, r13, r14, r15; mov $0x1234567, %%\\r; .endr;"
                     "mov %[close], %%eax; syscall; lea 1(%%rdi), %%rax;"
                     ".irp r, rbx, rdx, rsi, rbp, r8, r9, r10, r12, r13, r14, r15;"
                     "xor $0x1234567, %%\\r; or %%\\r, %%rax; .endr;"
                     "xorq $77, -8(%%rsp); or -8(%%rsp), %%rax; xorq $78, -128(%%rsp); or -128(%%rsp), %%rax;"
                     "pop %%rbp; add $256, %%rsp"
                     : "=a"(lost)
                     : [close] "i"(SYS_CLOSE)
                     : "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15");
    CHECK_EQ(lost, 0);
}

CASE(an_unknown_number_gives_enosys)
{
    static const long numbers[] = {21, 0x80, 0x82, 9999, -1, 0x100000001};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        CHECK_EQ(syscall(numbers[i], 0, 0, 0, 0, 0), -ENOSYS);
}

CASE(kernel_addresses_in_every_argument_fail)
{
    static const long numbers[] = {SYS_OPEN, SYS_READ, SYS_WRITE, SYS_PIPE, SYS_MMAP, SYS_MUNMAP};
    for (long round = 0; round < 600; round++) {
        long junk = 0xffff800000000000 | (round / 6 * 0x9e3779b97f4a7c15UL);
        long result = syscall(numbers[round % 6], junk, junk, junk, junk, junk);
        CHECK(result < 0 && result >= -255);
    }
}

CASE(direction_and_alignment_flags_do_not_reach_the_kernel)
{
    static char text[3 * PAGE_SIZE], copy[sizeof text];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = i % 251;
    int fd = make_file("file", "", O_RDWR);
    long flags = DIRECTION_FLAG | ALIGNMENT_CHECK_FLAG | NESTED_TASK_FLAG;
    CHECK_EQ(call_with_flags(flags, SYS_WRITE, fd, text + 1, sizeof text - 1), sizeof text - 1);
    CHECK_EQ(seek(fd, 0, SEEK_SET), 0);
    CHECK_EQ(call_with_flags(flags, SYS_READ, fd, copy + 1, sizeof text - 1), sizeof text - 1);
    CHECK_EQ(memcmp(text, copy, sizeof text), 0);
    CHECK_EQ(call_with_flags(flags, SYS_WRITE, fd, KERNEL_ADDRESS, 8), -EFAULT);
}

FATAL_CASE(the_trap_flag_ends_only_the_program) { call_with_flags(TRAP_FLAG, SYS_TELL, -1, NULL, 0); }

CASE(a_call_needs_no_stack)
{
    long result = SYS_CLOSE;
    __asm__ volatile("xchg %%rsp, %1; syscall; xchg %%rsp, %1"
                     : "+a"(result) : "b"(NON_CANONICAL), "D"(-1) : "rcx", "r11");
    CHECK_EQ(result, -EBADF);
}

CASE(the_whole_stack_is_there) { STACK_BOTTOM[0] = 1; }
FATAL_CASE(the_stack_does_not_grow) { STACK_BOTTOM[-1] = 1; }
FATAL_CASE(nothing_lies_above_the_stack) { (void)STACK_TOP[0]; }
FATAL_CASE(the_page_of_the_headers_is_not_mapped) { (void)*(volatile char *)0x400000; }
FATAL_CASE(code_cannot_be_changed) { *(volatile char *)0x401000 = 1; }
FATAL_CASE(kernel_memory_cannot_be_read) { (void)*(volatile char *)KERNEL_ADDRESS; }
FATAL_CASE(a_non_canonical_jump) { ((void (*)(void))NON_CANONICAL)(); }
FATAL_CASE(a_null_pointer) { __asm__ volatile("movb $1, 0"); }
FATAL_CASE(a_privileged_instruction) { __asm__ volatile("cli"); }
FATAL_CASE(an_invalid_opcode) { __asm__ volatile("ud2"); }
FATAL_CASE(a_division_by_zero) { __asm__ volatile("xor %%ecx, %%ecx; div %%ecx" ::: "rax", "rcx", "rdx"); }

FATAL_CASE(the_stack_cannot_be_executed)
{
    volatile unsigned char ret[] = {0xC3};
    ((void (*)(void))ret)();
}

CASE_ENDING_WITH(-559038737, a_status_keeps_32_bits) { exit(0xDEADBEEF); }

CASE(memory_past_a_segment_is_zero)
{
    extern const char __stop_cases[];
    static volatile int initialized = 7;
    static volatile char zeroed[2 * PAGE_SIZE];
    CHECK_EQ(initialized, 7);
    for (const char *byte = __stop_cases; (uintptr_t)byte % PAGE_SIZE; byte++)
        CHECK_EQ(*byte, 0);
    for (size_t i = 0; i < sizeof zeroed; i++)
        CHECK_EQ(zeroed[i], 0);
}
