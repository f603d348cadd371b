// bench --scale: the cost of one operation beside some unrelated objects, and beside ten times as many.
//
// Each line has a name, the smaller number of objects, and the two costs in nanoseconds. No operation leaves the CPU
// idle, so on one CPU under QEMU's -icount these are instructions.
#include "bench.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <time.h>

enum { GROWTH = 10, TASKS = 200, OBJECTS = 1000, BATCHES = 5, BATCH = 100, SMALL_STACK = 16384, QUEUED = 40 };
enum { FUTEX_WAIT_PRIVATE = 128, FUTEX_WAKE_PRIVATE = 129, OFD_SETLK = 37, OFD_SETLKW = 38 };

static long objects, turn;
static int fd, set, words[GROWTH * TASKS + BATCH];
static sigset_t queued;
static timer_t timer;
static _Atomic long *started;

static void *sleep_on_futex(void *number)
{
    for (++*started;;)
        syscall(SYS_futex, &words[(long)number], FUTEX_WAIT_PRIVATE, 0, NULL);
    return NULL;
}

// A task counts itself just before it sleeps.
static void await_tasks(void)
{
    do
        usleep(10000);
    while (*started < objects);
}

static pthread_t start_thread(void *(*body)(void *), long number)
{
    pthread_t thread;
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, SMALL_STACK) == 0);
    CHECK(pthread_create(&thread, &small, body, (void *)number) == 0);
    return thread;
}

static void start_threads(void *(*body)(void *))
{
    for (long i = 0; i < objects; i++)
        start_thread(body, i);
    await_tasks();
}

static void start_processes(void *(*body)(void *))
{
    for (long i = 0; i < objects; i++) {
        pid_t child = fork();
        CHECK(child >= 0);
        if (child == 0)
            body(NULL);
    }
    await_tasks();
}

static void add_threads(void) { start_threads(sleep_on_futex); }
static void add_children(void) { start_processes(sleep_on_futex); }
static void *do_nothing(void *argument) { return argument; }
static void wake_nobody(int *word) { CHECK(syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1) == 0); }
static void wake_own_futex(void) { wake_nobody(&words[objects + turn]); }
static void wake_same_address(void) { wake_nobody(&words[0]); }
static void wait_for_any(void) { CHECK(waitpid(turn % 2 ? -1 : 0, NULL, WNOHANG) == 0); }
static void join_thread(void) { CHECK(pthread_join(start_thread(do_nothing, turn), NULL) == 0); }

static void reap_child(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(turn);
    CHECK(wait(NULL) == child);
}

static void arm(long seconds)
{
    CHECK(timerfd_settime(fd, 0, &(struct itimerspec){.it_value.tv_sec = 1000 + seconds}, NULL) == 0);
}

static void add_timers(void)
{
    for (long i = 0; i <= objects; i++) {
        fd = timerfd_create(CLOCK_MONOTONIC, 0);
        arm(i);
    }
}

static void rearm(void) { arm(turn * objects / BATCH); }

static void watch(int in, int target)
{
    CHECK(epoll_ctl(in, EPOLL_CTL_ADD, target, &(struct epoll_event){.events = EPOLLIN}) == 0);
}

static void add_watches(void)
{
    set = epoll_create1(0);
    for (long i = 0; i <= objects; i++)
        watch(set, eventfd(i == objects, 0));
}

static void take_event(void)
{
    static struct epoll_event events[GROWTH * OBJECTS];
    CHECK(epoll_wait(set, events, objects, 0) == 1);
}

static void add_sets(void)
{
    fd = eventfd(0, 0);
    for (long i = 0; i < objects; i++)
        watch(epoll_create1(0), fd);
    set = epoll_create1(0);
}

static void *poll_for_ever(void *argument)
{
    ++*started;
    poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
    return argument;
}

static void add_pollers(void)
{
    fd = eventfd(0, 0), set = epoll_create1(0);
    start_threads(poll_for_ever);
}

static void watch_briefly(void)
{
    watch(set, fd);
    CHECK(epoll_ctl(set, EPOLL_CTL_DEL, fd, NULL) == 0);
}

static void queue_signal(void) { CHECK(sigqueue(getpid(), QUEUED, (union sigval){0}) == 0); }

static void pass_signal(void)
{
    queue_signal();
    CHECK(sigwaitinfo(&queued, NULL) == QUEUED);
}

static void add_signals(void)
{
    for (long i = 0; i < objects; i++)
        queue_signal();
    CHECK(timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = QUEUED}, &timer) == 0);
}

// The time has passed, so each call withdraws the last one's signal and queues another.
static void reset_timer(void)
{
    CHECK(timer_settime(timer, TIMER_ABSTIME, &(struct itimerspec){.it_value.tv_nsec = 1 + turn}, NULL) == 0);
}

static void *poll_for_signals(void *argument)
{
    CHECK((fd = signalfd(-1, &queued, 0)) >= 0);
    return poll_for_ever(argument);
}

static void add_signal_files(void) { start_processes(poll_for_signals); }

static int open_lock_file(void) { return open("scale-locks", O_RDWR | O_CREAT, 0644); }

static void lock(int file, int command, short type, long byte)
{
    CHECK(fcntl(file, command, &(struct flock){.l_type = type, .l_start = byte, .l_len = 1}) == 0);
}

static void add_locks(void)
{
    fd = open_lock_file();
    for (long i = 0; i < objects; i++)
        lock(fd, OFD_SETLK, F_WRLCK, 4 * i);
}

static void lock_briefly(void)
{
    long byte = 4 * (turn * objects / BATCH) + 2;
    lock(fd, OFD_SETLK, F_WRLCK, byte);
    lock(fd, OFD_SETLK, F_UNLCK, byte);
}

static void *wait_for_lock(void *argument)
{
    int own = open_lock_file();
    ++*started;
    lock(own, OFD_SETLKW, F_WRLCK, 0);
    return argument;
}

static void add_lock_waiters(void)
{
    lock(fd = open_lock_file(), OFD_SETLK, F_WRLCK, 0);
    start_threads(wait_for_lock);
}

static void add_readers(void)
{
    for (long i = 0; i <= objects; i++)
        CHECK(flock(fd = open_lock_file(), LOCK_SH) == 0);
}

static void share_briefly(void) { CHECK(flock(fd, turn % 2 ? LOCK_SH : LOCK_UN) == 0); }

static void add_descriptors(void)
{
    fd = dup(STDIN_FILENO);
    for (long i = 0; i < objects; i++)
        CHECK(dup(STDIN_FILENO) >= 0);
}

// The second dup has to get past all that are open.
static void reopen_low_and_high(void)
{
    CHECK(close(fd) == 0 && dup(STDIN_FILENO) == fd && close(dup(STDIN_FILENO)) == 0);
}

static char *pages;

static void add_pages(void)
{
    pages = mmap(NULL, objects * PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    CHECK(pages != MAP_FAILED);
}

static void punch_hole(void)
{
    volatile char *page = pages + turn * PAGE;
    page[0] = page[PAGE] = 1;
    CHECK(madvise((void *)page, PAGE, MADV_REMOVE) == 0 && page[0] == 0 && page[PAGE] == 1);
}

static const struct {
    const char *name;
    long objects;
    void (*add)(void);
    void (*operate)(void);
} cases[] = {
    {"arm-among-timers", OBJECTS, add_timers, rearm},
    {"epoll-among-watches", OBJECTS, add_watches, take_event},
    {"watch-among-sets", OBJECTS, add_sets, watch_briefly},
    {"watch-among-pollers", TASKS, add_pollers, watch_briefly},
    {"futex-among-threads", TASKS, add_threads, wake_own_futex},
    {"futex-among-processes", TASKS, add_children, wake_same_address},
    {"wait-among-children", TASKS, add_children, wait_for_any},
    {"fork-among-children", TASKS, add_children, reap_child},
    {"thread-among-threads", TASKS, add_threads, join_thread},
    {"signal-among-signals", OBJECTS, add_signals, pass_signal},
    {"signal-among-threads", TASKS, add_threads, pass_signal},
    {"signal-among-signalfds", TASKS, add_signal_files, pass_signal},
    {"timer-among-signals", OBJECTS, add_signals, reset_timer},
    {"lock-among-locks", OBJECTS, add_locks, lock_briefly},
    {"lock-among-waiters", TASKS, add_lock_waiters, lock_briefly},
    {"flock-among-readers", OBJECTS, add_readers, share_briefly},
    {"dup-among-descriptors", OBJECTS, add_descriptors, reopen_low_and_high},
    {"hole-among-pages", OBJECTS, add_pages, punch_hole},
};

static int compare(const void *left, const void *right)
{
    return (*(long *)left > *(long *)right) - (*(long *)left < *(long *)right);
}

// The median batch, which leaves out one that a collection or a background thread has interrupted.
static long time_batches(void (*operate)(void))
{
    long costs[BATCHES];
    for (int batch = 0; batch < BATCHES; batch++) {
        long start = nanoseconds();
        for (turn = 0; turn < BATCH; turn++)
            operate();
        costs[batch] = (nanoseconds() - start) / BATCH;
    }
    qsort(costs, BATCHES, sizeof *costs, compare);
    return costs[BATCHES / 2];
}

// Each measurement has a process group of its own, which ends with all that it has made.
static long measure(int which, long count)
{
    _Atomic long *shared = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(shared != MAP_FAILED);
    objects = count, started = &shared[0];
    pid_t child = fork();
    if (child == 0) {
        CHECK(setpgid(0, 0) == 0);
        cases[which].add();
        shared[1] = time_batches(cases[which].operate);
        _exit(0);
    }
    CHECK(child > 0 && waitid(P_PID, child, &(siginfo_t){0}, WEXITED | WNOWAIT) == 0);
    kill(-child, SIGKILL);
    while (wait(NULL) > 0) {}
    long cost = shared[1];
    CHECK(errno == ECHILD && cost > 0 && munmap(shared, PAGE) == 0);
    return cost;
}

int measure_scale(void)
{
    allow_descriptors(2 * GROWTH * OBJECTS);
    CHECK(prctl(PR_SET_CHILD_SUBREAPER, 1) == 0 && chdir("/tmp") == 0);
    CHECK(sigaddset(&queued, QUEUED) == 0 && sigprocmask(SIG_BLOCK, &queued, NULL) == 0);
    for (unsigned which = 0; which < sizeof cases / sizeof *cases; which++) {
        long count = cases[which].objects, few = measure(which, count), many = measure(which, GROWTH * count);
        dprintf(STDOUT_FILENO, "%s %ld %ld %ld\n", cases[which].name, count, few, many);
    }
    return unlink("scale-locks");
}
