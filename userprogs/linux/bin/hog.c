/*
 * Takes memory until the kernel ends it, to show that the system outlives it.
 *
 *   hog [private|shared|tables|areas|read|fork|polls]   takes that kind; "areas" stops when it is refused
 *   hog file PATH                                       stores to every page of a file's mapping, then checks them
 *   hog beside                                          checks that a small process outlives a large one
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096L
#define MIB (1024L * 1024)
#define TIB (MIB * MIB)

static volatile long *reserve(long bytes, int flags, int fd)
{
    flags |= MAP_NORESERVE | (fd < 0 ? MAP_ANONYMOUS : 0);
    void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, fd, 0);
    if (start == MAP_FAILED) {
        perror("hog: mmap");
        _exit(1);
    }
    return start;
}

static _Noreturn void store_for_ever(int flags)
{
    for (volatile long *word = reserve(TIB, flags, -1);; word += PAGE / sizeof *word)
        *word = 1;
}

/* Reading takes no page, but each load here needs a page table of its own. */
static _Noreturn void take_page_tables(void)
{
    for (volatile long *word = reserve(16 * TIB, MAP_PRIVATE, -1);; word += 2 * MIB / sizeof *word)
        (void)*word;
}

/* The faults happen inside a system call. */
static int read_for_ever(void)
{
    int zeroes = open("/dev/zero", O_RDONLY);
    for (char *buffer = (char *)reserve(TIB, MAP_PRIVATE, -1); read(zeroes, buffer, MIB) > 0; buffer += MIB)
        continue;
    return 1;
}

static int take_areas(void)
{
    for (int protection = 0; mmap(NULL, PAGE, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;)
        protection ^= PROT_READ;
    if (errno != ENOMEM)
        return 1;

    /* Each generation holds a copy of all the areas, which live on the kernel's heap. */
    int status = 0;
    pid_t child;
    while ((child = fork()) == 0)
        continue;
    return child < 0 ? errno != ENOMEM && errno != EAGAIN : wait(&status) != child || WEXITSTATUS(status) != 0;
}

enum { POLLED = 25000 };
static struct pollfd polled[POLLED];
static pthread_rwlock_t barrier = PTHREAD_RWLOCK_INITIALIZER;

static void *poll_for_ever(void *unused)
{
    pthread_rwlock_rdlock(&barrier);
    poll(polled, POLLED, -1);
    return unused;
}

/* The kernel copies each thread's list to its heap, in a call that it does not refuse. */
static int poll_in_every_thread(void)
{
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){POLLED, POLLED});
    memset(polled, -1, sizeof polled);
    pthread_rwlock_wrlock(&barrier);
    for (pthread_t thread; pthread_create(&thread, NULL, poll_for_ever, NULL) == 0;)
        continue;
    pthread_rwlock_unlock(&barrier);
    return pause();
}

static int rewrite_file(const char *path)
{
    int fd = open(path, O_RDWR);
    long size = lseek(fd, 0, SEEK_END), step = PAGE / sizeof(long);
    volatile long *words = reserve(size, MAP_SHARED, fd);
    for (long page = 0; page < size / PAGE; page++)
        words[page * step] = page;
    for (long page = 0; page < size / PAGE; page++) {
        if (words[page * step] != page)
            return fprintf(stderr, "hog: page %ld holds %ld\n", page, words[page * step]), 1;
    }
    return 0;
}

/* The child takes over half of memory and rests. Then it is the smaller parent that runs memory out. */
static int outlive_a_larger_process(void)
{
    long share = sysconf(_SC_PHYS_PAGES) * PAGE / 100 * 55;
    int ready[2], status = 0;
    if (pipe(ready) != 0)
        return 1;
    if (fork() == 0) {
        memset((void *)reserve(share, MAP_PRIVATE, -1), 1, share);
        return write(ready[1], "", 1) != 1 || pause();
    }
    if (close(ready[1]) != 0 || read(ready[0], &status, 1) != 1)
        return 1;
    memset((void *)reserve(share, MAP_PRIVATE, -1), 1, share);
    return wait(&status) < 0 || !WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL;
}

int main(int argc, char **argv)
{
    const char *kind = argc > 1 ? argv[1] : "private";
    if (strcmp(kind, "fork") == 0 && fork() >= 0 && fork() >= 0)
        store_for_ever(MAP_PRIVATE);
    if (strcmp(kind, "private") == 0 || strcmp(kind, "shared") == 0)
        store_for_ever(kind[0] == 's' ? MAP_SHARED : MAP_PRIVATE);
    if (strcmp(kind, "tables") == 0)
        take_page_tables();
    if (strcmp(kind, "read") == 0)
        return read_for_ever();
    if (strcmp(kind, "polls") == 0)
        return poll_in_every_thread();
    if (strcmp(kind, "areas") == 0)
        return take_areas();
    if (strcmp(kind, "beside") == 0)
        return outlive_a_larger_process();
    if (strcmp(kind, "file") == 0 && argc == 3)
        return rewrite_file(argv[2]);
    fputs("usage: hog [private|shared|tables|areas|read|fork|polls|beside|file PATH]\n", stderr);
    return 2;
}
