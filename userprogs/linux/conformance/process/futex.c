/* Futexes, and the thread library on top of them. */
#include <limits.h>
#include <pthread.h>

#include "support.h"

enum { WAIT, WAKE, REQUEUE = 3, CMP_REQUEUE, WAKE_OP, LOCK_PI, UNLOCK_PI, TRYLOCK_PI, WAIT_BITSET, WAKE_BITSET };
enum { PRIVATE = 128, REALTIME = 256 };

#define THREADS 4
#define ROUNDS 300

static int word, other;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static __thread long own = 5;

static long futex(int *address, int operation, int value, const void *timeout, int *second, int third)
{
    return syscall(SYS_futex, address, operation, value, timeout, second, third);
}

static pthread_t start(void *(*function)(void *), long argument)
{
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, function, (void *)argument), 0);
    return thread;
}

static void *sleep_on_word(void *bits) { return (void *)futex(&word, WAIT_BITSET, 0, NULL, NULL, (long)bits); }

/* Moving sleepers to the other word is the one way to know that they sleep. */
static void move_sleepers(int count)
{
    while ((count -= futex(&word, CMP_REQUEUE, 0, (void *)INT_MAX, &other, 0)) > 0)
        sched_yield();
}

CASE(errors)
{
    CHECK_ERRNO(futex(&word, WAIT, 1, NULL, NULL, 0), EAGAIN);
    CHECK_ERRNO(futex((int *)((char *)&word + 1), WAKE, 1, NULL, NULL, 0), EINVAL);
    CHECK_ERRNO(futex(BAD_POINTER, WAIT | PRIVATE, 0, NULL, NULL, 0), EFAULT);
    CHECK_ERRNO(futex(BAD_POINTER, WAKE, 1, NULL, NULL, 0), EFAULT);
    CHECK_ERRNO(futex(&word, WAIT, 0, &(struct timespec){0, -1}, NULL, 0), EINVAL);
    CHECK_ERRNO(futex(&word, WAIT_BITSET, 0, NULL, NULL, 0), EINVAL);
    CHECK_ERRNO(futex(&word, CMP_REQUEUE, 1, NULL, &other, 1), EAGAIN);
    CHECK_ERRNO(futex(&word, REQUEUE, -1, NULL, &other, 0), EINVAL);
    CHECK_ERRNO(futex(&word, WAKE | REALTIME, 1, NULL, NULL, 0), ENOSYS);
    CHECK_ERRNO(futex(&word, 99, 1, NULL, NULL, 0), ENOSYS);
    CHECK_EQ(futex(&word, WAKE, 1, NULL, NULL, 0), 0);
}

CASE(a_wait_ends_at_its_timeout_or_on_a_signal)
{
    long start = now(CLOCK_MONOTONIC);
    CHECK_ERRNO(futex(&word, WAIT, 0, &(struct timespec){0, 2 * MILLISECOND}, NULL, 0), ETIMEDOUT);
    CHECK(now(CLOCK_MONOTONIC) - start >= 2 * MILLISECOND);
    long end = now(CLOCK_REALTIME) + 2 * MILLISECOND;
    struct timespec deadline = timespec_of(end);
    CHECK_ERRNO(futex(&word, WAIT_BITSET | REALTIME, 0, &deadline, NULL, -1), ETIMEDOUT);
    CHECK(now(CLOCK_REALTIME) >= end);
    handle(SIGALRM, do_nothing, 0);
    keep_alarming();
    CHECK_ERRNO(futex(&word, WAIT, 0, NULL, NULL, 0), EINTR);
}

CASE(requeue_and_bits_choose_who_wakes)
{
    pthread_t first = start(sleep_on_word, 1), second = start(sleep_on_word, 2), third = start(sleep_on_word, 6);
    move_sleepers(3);
    CHECK_EQ(futex(&word, WAKE, INT_MAX, NULL, NULL, 0), 0);
    CHECK_EQ(futex(&other, WAKE_BITSET, INT_MAX, NULL, NULL, 2), 2);
    CHECK(pthread_join(second, NULL) == 0 && pthread_join(third, NULL) == 0);
    CHECK_EQ(pthread_tryjoin_np(first, NULL), EBUSY);

    /* Adds 3 to the other word, and wakes its sleepers if it was 3. */
    int operation = 1 << 28 | 3 << 12 | 3;
    CHECK_EQ(futex(&word, WAKE_OP, 1, (void *)1, &other, operation), 0);
    CHECK_EQ(futex(&word, WAKE_OP, 1, (void *)1, &other, operation), 1);
    CHECK_EQ(other, 6);
}

CASE(a_shared_word_works_at_different_addresses)
{
    int fd = open("file", O_RDWR | O_CREAT, 0600);
    CHECK_EQ(ftruncate(fd, 8192), 0);
    int *here = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    int *there = mmap(NULL, 4096, PROT_READ, MAP_SHARED, fd, 4096);
    pid_t child = SPAWN(CHECK_EQ(futex(there + 1, WAIT, 0, NULL, NULL, 0), 0));
    while (futex(here + 1025, WAKE, 1, NULL, NULL, 0) == 0)
        sched_yield();
    CHECK_EXITED(child, 0);
}

static void *count_under_mutex(void *index)
{
    own += (long)index;
    for (int i = 0; i < ROUNDS; i++) {
        CHECK_EQ(pthread_mutex_lock(&mutex), 0);
        int before = word;
        if (i % 16 == 0)
            sched_yield();
        word = before + 1;
        CHECK_EQ(pthread_mutex_unlock(&mutex), 0);
    }
    return (void *)own;
}

static void check_counting(void)
{
    pthread_t threads[THREADS];
    void *result;
    for (long i = 0; i < THREADS; i++)
        threads[i] = start(count_under_mutex, i);
    for (long i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], &result) == 0 && (long)result == 5 + i);
    CHECK_EQ(word, THREADS * ROUNDS);
}

CASE(a_mutex_excludes_and_each_thread_has_its_own_storage) { check_counting(); }

CASE(priority_inheritance_mutexes_exclude_too)
{
    pthread_mutexattr_t kind = {0};
    CHECK_EQ(pthread_mutexattr_setprotocol(&kind, PTHREAD_PRIO_INHERIT), 0);
    pthread_mutex_init(&mutex, &kind);
    check_counting();
    CHECK_ERRNO(futex(&other, UNLOCK_PI, 0, NULL, NULL, 0), EPERM);
    CHECK_EQ(futex(&other, TRYLOCK_PI, 0, NULL, NULL, 0), 0);
    CHECK_EQ(other, getpid());
    CHECK_ERRNO(futex(&other, LOCK_PI, 0, NULL, NULL, 0), EDEADLK);
}

CASE(a_robust_mutex_tells_of_its_owners_death)
{
    pthread_mutex_t *shared = shared_page();
    pthread_mutexattr_t kind = {0};
    pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
    CHECK_EQ(pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST), 0);
    pthread_mutex_init(shared, &kind);
    mask(SIG_BLOCK, SIGUSR1);
    SPAWN(pthread_mutex_lock(shared); kill(getppid(), SIGUSR1); usleep(1000); raise(SIGKILL));
    take(SIGUSR1);
    CHECK_EQ(pthread_mutex_lock(shared), EOWNERDEAD);
}

static void *outlive_first_thread(void *status)
{
    while (*(volatile int *)&word)
        futex(&word, WAIT, 1, NULL, NULL, 0);
    _exit((long)status);
}

CASE(a_process_outlives_its_first_thread)
{
    word = 1;
    CHECK_EXITS(5, syscall(SYS_set_tid_address, &word); start(outlive_first_thread, 5); syscall(SYS_exit, 4));
}

CASE(a_sleeping_thread_can_be_cancelled)
{
    void *result;
    pthread_t thread = start((void *)pause, 0);
    usleep(1000);
    CHECK(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
}
