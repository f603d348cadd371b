/*
 * Has the kernel keep objects of one kind until it refuses, to show that it refuses in time and takes them all back.
 *
 *   hoard [KIND...]           each kind in turn, or all kinds
 *   hoard --beside [KIND...]  the same beside a process that holds nearly all memory, so that memory runs out before
 *                             any other limit is reached. That process must not be killed
 *
 * It prints how many it got of each kind, and why it got no more. Run it in a machine that you can afford to fill.
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PAGE 4096L
#define MIB (1024L * 1024)
#define PLACE "/tmp/hoard"

enum { MOST_DESCRIPTORS = 65536, LEFT_FREE = 2 * MIB };

static const char *name_of(long number)
{
    static char name[200];
    snprintf(name, sizeof name, "%0*ld", (int)sizeof name - 1, number);
    return name;
}

static int fork_sleeper(void)
{
    pid_t child = fork();
    while (child == 0)
        pause();
    return child;
}

static void *map(long bytes, int protection, int flags)
{
    return mmap(NULL, bytes, protection, flags | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

/* Each of these makes object number n, and returns a negative value if it is refused. */

static int names(long n) { return n == 0 ? mknod("first", S_IFREG, 0) : link("first", name_of(n)); }
static int inodes(long n) { return mknod(name_of(n), S_IFREG, 0); }
static int directories(long n) { return mkdir(name_of(n), 0700); }
static int files(long n) { return open(n & 1 ? "/dev/null" : "/proc/self/stat", O_RDONLY); }
static int memfds(long n) { return memfd_create(name_of(n), 0); }
static int eventfds(long n) { return eventfd(n, 0); }
static int tasks(long n) { return (void)n, fork_sleeper(); }
static int ptys(long n) { return (void)n, open("/dev/ptmx", O_RDWR | O_NOCTTY); }
static int timerfds(long n) { return (void)n, timerfd_create(CLOCK_MONOTONIC, 0); }
static int mounts(long n) { return mkdir(name_of(n), 0700) < 0 ? -1 : mount("none", name_of(n), "tmpfs", 0, NULL); }

static int descriptors(long n)
{
    return n == 0 ? dup2(0, MOST_DESCRIPTORS - 1) : fork_sleeper();
}

/* Neighbours differ, so that they cannot merge. Children then copy them all. */
static int mappings(long n)
{
    return n >= 60000 ? fork_sleeper() : map(PAGE, n & 1 ? PROT_READ : PROT_NONE, MAP_PRIVATE) == MAP_FAILED ? -1 : 0;
}

/* A call that frees can make an object too. */
static int holes(long n)
{
    static char *region;
    if (n == 0 && (region = map(1024 * MIB, PROT_NONE, MAP_PRIVATE)) == MAP_FAILED)
        return -1;
    return munmap(region + (2 * n + 1) * PAGE, PAGE);
}

/* Each page that is read needs a page table of its own, which children then copy. */
static int tables(long n)
{
    enum { COUNT = 128 };
    static volatile char *region;
    if (n == 0 && (region = map(COUNT * 2 * MIB, PROT_READ, MAP_PRIVATE)) == MAP_FAILED)
        return -1;
    return n < COUNT ? region[n * 2 * MIB] : fork_sleeper();
}

static void *sleep_for_ever(void *unused)
{
    for (;;)
        pause();
    return unused;
}

static int threads(long n)
{
    pthread_t thread;
    return (void)n, (errno = pthread_create(&thread, NULL, sleep_for_ever, NULL)) ? -1 : 0;
}

static int pipes(long n)
{
    int ends[2];
    return pipe(ends) < 0 ? -1 : write(ends[1], &n, sizeof n);
}

static int watches(long n)
{
    enum { TARGETS = 256 };
    static int targets[TARGETS], set;
    if ((n < TARGETS && (targets[n] = eventfd(0, 0)) < 0) || (n % TARGETS == 0 && (set = epoll_create1(0)) < 0))
        return -1;
    return epoll_ctl(set, EPOLL_CTL_ADD, targets[n % TARGETS], &(struct epoll_event){.events = EPOLLIN});
}

static int timers(long n)
{
    timer_t timer;
    return (void)n, timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_NONE}, &timer);
}

static int locks(long n)
{
    static int fd;
    if (n % 64 == 0 && (fd = open(name_of(n), O_CREAT | O_RDWR, 0600)) < 0)
        return -1;
    return fcntl(fd, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_start = 2 * n, .l_len = 1});
}

static int signals(long n)
{
    sigset_t all;
    if (n == 0 && (sigfillset(&all) < 0 || sigprocmask(SIG_BLOCK, &all, NULL) < 0))
        return -1;
    return sigqueue(getpid(), SIGRTMIN, (union sigval){0});
}

/* An open file of /proc keeps its text. */
static int reports(long n)
{
    char byte;
    return n < 200 ? mappings(n) : (n = open("/proc/self/maps", O_RDONLY)) < 0 ? -1 : read(n, &byte, 1);
}

#define KIND(make) {#make, make}

static const struct kind {
    const char *name;
    int (*make)(long n);
} kinds[] = {
    KIND(names), KIND(inodes), KIND(directories), KIND(files), KIND(memfds), KIND(eventfds), KIND(descriptors),
    KIND(mappings), KIND(holes), KIND(tables), KIND(tasks), KIND(threads), KIND(pipes), KIND(watches), KIND(timers),
    KIND(timerfds), KIND(locks), KIND(signals), KIND(ptys), KIND(mounts), KIND(reports),
};

static long available(void)
{
    char line[80];
    long kib = 0;
    FILE *file = fopen("/proc/meminfo", "r");
    while (file && fgets(line, sizeof line, file))
        sscanf(line, "MemAvailable: %ld", &kib);
    if (file)
        fclose(file);
    return kib * 1024;
}

static _Noreturn void hoard(const struct kind *kind)
{
    long count = 0;
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){MOST_DESCRIPTORS, MOST_DESCRIPTORS});
    if (setpgid(0, 0) < 0 || chdir(PLACE) < 0)
        _exit(2);
    while (kind->make(count) >= 0)
        count++;
    int error = errno;
    dprintf(1, "%s: %ld, then %s\n", kind->name, count, strerror(error));
    _exit(error != ENOMEM && error != ENOSPC && error != EAGAIN && error != EMFILE && error != ENFILE
        && error != ENOLCK);
}

/* It uses only calls that must work when no memory is left. */
static void remove_names(DIR *place)
{
    rewinddir(place);
    for (struct dirent *entry; (entry = readdir(place));) {
        if (entry->d_name[0] == '.' || fchdir(dirfd(place)) < 0)
            continue;
        if (entry->d_type == DT_DIR)
            umount(entry->d_name);
        if (remove(entry->d_name) < 0)
            perror("hoard: remove");
    }
}

static int try_kind(const struct kind *kind, DIR *place)
{
    int status;
    pid_t hoarder = fork();
    if (hoarder == 0)
        hoard(kind);
    if (hoarder < 0 || waitpid(hoarder, &status, 0) < 0)
        return perror("hoard: the last kind's memory has not come back"), 1;
    kill(-hoarder, SIGKILL);
    while (waitpid(-hoarder, NULL, 0) > 0)
        continue;
    remove_names(place);
    if (status != 0)
        dprintf(2, "hoard: %s ended with the status %#x\n", kind->name, status);
    return status != 0;
}

static pid_t start_ballast(void)
{
    int ready[2];
    char byte;
    pid_t child = pipe(ready) < 0 ? -1 : fork();
    if (child == 0) {
        for (long step; (step = (available() - LEFT_FREE) / 2) > 16 * PAGE;)
            map(step, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_POPULATE);
        close(ready[1]);
        sleep_for_ever(NULL);
    }
    return child < 0 || close(ready[1]) < 0 || read(ready[0], &byte, 1) < 0 ? -1 : child;
}

int main(int argc, char **argv)
{
    int is_beside = argc > 1 && strcmp(argv[1], "--beside") == 0, first = 1 + is_beside, failed = 0;
    const struct kind *const end = kinds + sizeof kinds / sizeof *kinds;
    unsigned long chosen = first == argc ? ~0UL : 0;
    for (int i = first; i < argc; i++) {
        const struct kind *kind = kinds;
        while (kind < end && strcmp(kind->name, argv[i]) != 0)
            kind++;
        if (kind == end) {
            fputs("usage: hoard [--beside] [KIND...]\nkinds:", stderr);
            for (kind = kinds; kind < end; kind++)
                fprintf(stderr, " %s", kind->name);
            return fputs("\n", stderr), 2;
        }
        chosen |= 1UL << (kind - kinds);
    }

    prctl(PR_SET_CHILD_SUBREAPER, 1);
    DIR *place = mkdir(PLACE, 0700) < 0 ? NULL : opendir(PLACE);
    pid_t ballast = place && is_beside ? start_ballast() : 0;
    if (!place || ballast < 0)
        return perror("hoard: " PLACE), 1;
    for (const struct kind *kind = kinds; kind < end; kind++)
        failed |= (chosen >> (kind - kinds) & 1) && try_kind(kind, place);
    if (ballast && waitpid(ballast, NULL, WNOHANG) != 0)
        failed = 1, fputs("hoard: the large process was killed\n", stderr);
    else if (ballast && kill(ballast, SIGKILL) == 0)
        waitpid(ballast, NULL, 0);
    return rmdir(PLACE) < 0 || failed;
}
