#include "check.h"

#define WORKERS 4
#define INCREMENTS 10000

static int gate[2], counter;

static void exit_with(void *status) { exit((long)status); }

static void spin(void *unused)
{
    for ((void)unused;;)
        continue;
}

static void wait_at_gate(void *status)
{
    char byte;
    read(gate[0], &byte, 1);
    exit((long)status);
}

static void count(void *unused)
{
    (void)unused;
    for (int i = 0; i < INCREMENTS; i++)
        __atomic_fetch_add(&counter, 1, __ATOMIC_RELAXED);
    exit(open("/", O_RDONLY));
}

CASE(memory_and_descriptors_are_shared)
{
    int threads[WORKERS], fd;
    for (int i = 0; i < WORKERS; i++)
        threads[i] = start_thread(count, NULL);
    for (int i = 0; i < WORKERS; i++) {
        CHECK_EQ(thread_join(threads[i], &fd), 0);
        CHECK_EQ(close(fd), 0);
    }
    CHECK_EQ(counter, WORKERS * INCREMENTS);
}

__attribute__((naked)) static void exit_with_stack_pointer(__attribute__((unused)) void *unused)
{
    __asm__("mov %rsp, %rdi; xor %eax, %eax; syscall");
}

CASE(the_stack_is_given_by_its_top)
{
    int status;
    char *top = map_zeroes(AREA, PAGE_SIZE) + PAGE_SIZE;
    CHECK_EQ(thread_join(thread_create("top", top, exit_with_stack_pointer, NULL), &status), 0);
    CHECK_EQ(status, top);
    CHECK_EQ(thread_create("bottom", AREA, exit_with, NULL), -EFAULT);
    CHECK_EQ(thread_create("code", (void *)0x402000, exit_with, NULL), -EFAULT);
    CHECK_EQ(thread_create("null", NULL, exit_with, NULL), -EFAULT);
    CHECK_EQ(thread_create(NULL, top, exit_with, NULL), -EFAULT);
    CHECK_EQ(thread_create("non-canonical", top, NON_CANONICAL, NULL), -EFAULT);
}

CASE(a_status_is_joined_once)
{
    int status = 5, thread = start_thread(exit_with, (void *)-123456);
    CHECK_EQ(thread_join(thread + 1, &status), -EINVAL);
    CHECK_EQ(thread_join(-1, &status), -EINVAL);
    CHECK_EQ(status, 5);
    CHECK_EQ(thread_join(thread, KERNEL_ADDRESS), -EFAULT);
    CHECK_EQ(thread_join(thread, &status), 0);
    CHECK_EQ(status, -123456);
    CHECK_EQ(thread_join(thread, &status), -EINVAL);
    CHECK_EQ(thread_join(start_thread(exit_with, NULL), NULL), 0);
}

/* The joiner that loses lets the thread end, so the other was surely waiting. */
static void join_sibling(void *thread)
{
    int result = thread_join((long)thread, NULL);
    if (result != 0)
        write(gate[1], "!", 1);
    exit(result);
}

CASE(of_two_joiners_exactly_one_succeeds)
{
    int results[2];
    CHECK_EQ(pipe(gate), 0);
    void *target = (void *)(long)start_thread(wait_at_gate, NULL);
    int first = start_thread(join_sibling, target), second = start_thread(join_sibling, target);
    CHECK(thread_join(first, &results[0]) == 0 && thread_join(second, &results[1]) == 0);
    CHECK_EQ(results[0] + results[1], -EINVAL);
}

static void outlive_first_thread(void *first)
{
    int status = 0;
    if (thread_join((long)first, &status) == 0 && status == 42)
        write(gate[1], "!", 1);
    exit(0);
}

CASE(exit_ends_only_the_calling_thread)
{
    int first[2], id;
    char byte;
    CHECK(pipe(gate) == 0 && pipe(first) == 0);
    if ((id = fork()) == 0) {
        CHECK_EQ(read(first[0], &id, sizeof id), sizeof id);
        start_thread(outlive_first_thread, (void *)(long)id);
        exit(42);
    }
    close(gate[1]);
    write(first[1], &id, sizeof id);
    CHECK_EQ(read(gate[0], &byte, 1), 1);
}

CASE_ENDING_WITH(42, the_launcher_sees_the_first_threads_status)
{
    start_thread(count, NULL);
    exit(42);
}

static void end_group(void *status) { exit_group((long)status); }

CASE_ENDING_WITH(77, exit_group_ends_running_and_sleeping_threads)
{
    CHECK_EQ(pipe(gate), 0);
    start_thread(spin, NULL);
    int sleeper = start_thread(wait_at_gate, NULL);
    start_thread(end_group, (void *)77);
    thread_join(sleeper, NULL);
    spin(NULL);
}

static void store(void *address) { exit(*(volatile char *)address = 1); }

FATAL_CASE(a_fault_ends_every_thread)
{
    start_thread(store, UNMAPPED);
    spin(NULL);
}

static void trap(void *unused) { (void)unused, __builtin_trap(); }

CASE(an_invalid_opcode_ends_only_its_thread)
{
    int status = 0;
    CHECK_EQ(thread_join(start_thread(trap, NULL), &status), 0);
    CHECK_EQ(status, -1);
}
