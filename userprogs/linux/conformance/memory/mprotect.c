#include "pages.h"

#include <pthread.h>
#include <setjmp.h>

#define MEMBARRIER_QUERY 0
#define MEMBARRIER_PRIVATE 8
#define MEMBARRIER_REGISTER_PRIVATE 16

static __thread sigjmp_buf escape;
static __thread siginfo_t last_fault;

static void note_fault(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    last_fault = *info;
    siglongjmp(escape, 1);
}

static int store_faults(char *address)
{
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = note_fault, .sa_flags = SA_SIGINFO}, NULL);
    if (sigsetjmp(escape, 1))
        return 1;
    AT(address) += 0;
    return 0;
}

CASE(only_the_named_pages_change)
{
    char *start = numbered_pages(3);
    CHECK_EQ(mprotect(start + PAGE, 1, PROT_READ), 0);
    CHECK(!store_faults(start) && store_faults(start + PAGE + 5) && !store_faults(start + 2 * PAGE));
    CHECK(last_fault.si_code == SEGV_ACCERR && last_fault.si_addr == start + PAGE + 5);
    CHECK(store_faults(hole(1)) && last_fault.si_code == SEGV_MAPERR);
}

CASE(no_access_keeps_the_contents_from_calls_too)
{
    char *start = numbered_pages(1);
    int ends[2];
    CHECK(pipe(ends) == 0 && mprotect(start, PAGE, PROT_NONE) == 0);
    CHECK_DIES(SIGSEGV, AT(start));
    CHECK_ERRNO(write(ends[1], start, 1), EFAULT);
    CHECK_EXITS(1, mprotect(start, PAGE, RW), _exit(AT(start)++));
    CHECK_EQ(mprotect(start, PAGE, RW), 0);
    CHECK_EQ(AT(start), 1);
}

CASE(write_permission_does_not_undo_copy_on_write)
{
    int fd = lettered_file(PAGE);
    char *start = numbered_pages(1), *zero = map(1, PROT_READ, ANONYMOUS, -1);
    char *file = map(1, PROT_READ, MAP_PRIVATE, fd);
    CHECK_EXITS(0, mprotect(start, PAGE, PROT_READ), mprotect(start, PAGE, RW), AT(start) = 9);
    CHECK(AT(start) == 1 && AT(zero) == 0 && AT(file) == 'a');
    CHECK(mprotect(zero, PAGE, RW) == 0 && mprotect(file, PAGE, RW) == 0);
    AT(zero) = AT(file) = 9;
    CHECK(AT(map(1, PROT_READ, ANONYMOUS, -1)) == 0 && byte_of_file(fd, 0) == 'a');
}

CASE(code_runs_only_where_it_may)
{
    char *start = numbered_pages(1);
    int (*function)(void) = (int (*)(void))start;
    memcpy(start, "\xb8\x2a\0\0\0\xc3", 6); /* mov $42, %eax; ret */
    CHECK_DIES(SIGSEGV, function());
    CHECK_EQ(mprotect(start, PAGE, PROT_READ | PROT_EXEC), 0);
    CHECK_EQ(function(), 42);
}

CASE(bad_arguments)
{
    char *start = numbered_pages(3);
    CHECK_ERRNO(syscall(SYS_mprotect, start + 1, PAGE, PROT_READ), EINVAL);
    CHECK_ERRNO(mprotect(start, PAGE, 0x100), EINVAL);
    CHECK_ERRNO(mprotect(start, PAGE, PROT_READ | PROT_GROWSDOWN), EINVAL);
    CHECK_ERRNO(syscall(SYS_mprotect, start, -PAGE, PROT_READ), ENOMEM);
    CHECK_EQ(mprotect(hole(1), 0, PROT_READ), 0);
    CHECK_EQ(munmap(start + PAGE, PAGE), 0);
    CHECK_ERRNO(mprotect(start, 3 * PAGE, PROT_READ), ENOMEM);
    CHECK(store_faults(start) && !store_faults(start + 2 * PAGE));
}

static volatile int phase;

/* Keeps the page in its CPU's TLB, and then reports whether a store got through after the other thread's call. */
static void *store_until_told(void *page)
{
    for (phase = 1; phase == 1;)
        store_faults(page);
    return (void *)(long)store_faults(page);
}

CASE(other_threads_lose_access_at_once)
{
    for (int unmaps = 0; unmaps < 2; unmaps++) {
        char *start = numbered_pages(1);
        pthread_t thread;
        void *faulted;
        phase = 0;
        CHECK_EQ(pthread_create(&thread, NULL, store_until_told, start), 0);
        while (phase == 0)
            sched_yield();
        CHECK_EQ(unmaps ? munmap(start, PAGE) : mprotect(start, PAGE, PROT_READ), 0);
        phase = 2;
        CHECK(pthread_join(thread, &faulted) == 0 && faulted);
    }
}

CASE(a_barrier_needs_registration)
{
    CHECK(syscall(SYS_membarrier, MEMBARRIER_QUERY, 0, 0) & MEMBARRIER_PRIVATE);
    CHECK_ERRNO(syscall(SYS_membarrier, MEMBARRIER_PRIVATE, 0, 0), EPERM);
    CHECK_EQ(syscall(SYS_membarrier, MEMBARRIER_REGISTER_PRIVATE, 0, 0), 0);
    CHECK_EQ(syscall(SYS_membarrier, MEMBARRIER_PRIVATE, 0, 0), 0);
    CHECK_ERRNO(syscall(SYS_membarrier, MEMBARRIER_PRIVATE, 2, 0), EINVAL);
    CHECK_ERRNO(syscall(SYS_membarrier, 3, 0, 0), EINVAL);
}
