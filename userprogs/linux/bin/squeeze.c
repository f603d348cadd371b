/*
 * Checks that the kernel gives back what it can before it refuses a call or kills a process.
 *
 *   squeeze pages PATH   makes a file larger than free memory, and reads it while other readers keep its cache locked
 *   squeeze names DIR    makes many files on a disk, and then takes the memory that was available before
 *   squeeze ahead        half fills many buffers, and has a child take all memory that it can get
 *   squeeze robust       has a process killed for its size while it holds a robust mutex
 */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096L
#define MIB (1024L * 1024)
#define CHECK(condition) ((condition) ? (void)0 : fail(#condition))

static void fail(const char *what)
{
    fprintf(stderr, "squeeze: not so: %s (%s)\n", what, strerror(errno));
    _exit(1);
}

static long figure(const char *path, const char *format)
{
    char line[128];
    long value = -1;
    FILE *file = fopen(path, "r");
    CHECK(file != NULL);
    while (fgets(line, sizeof line, file))
        sscanf(line, format, &value);
    fclose(file);
    return value;
}

static long available(void) { return figure("/proc/meminfo", "MemAvailable: %ld") * 1024; }
static long resident(void) { return figure("/proc/self/statm", "%*d %ld"); }

static char *map(long bytes, int flags)
{
    return mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

static void touch(volatile char *start, long bytes)
{
    for (long at = 0; at < bytes; at += PAGE)
        start[at] = 1;
}

static void take(long bytes) { touch(map(bytes, MAP_PRIVATE), bytes); }

static void pages(const char *path)
{
    enum { READERS = 3, ROUNDS = 3, ROOM = 8 * MIB, SIZE = 12 * MIB };
    static char buffer[64 * 1024];
    pid_t readers[READERS];
    int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
    take(available() - ROOM);
    for (long at = 0; at < SIZE; at += sizeof buffer)
        CHECK(write(fd, buffer, sizeof buffer) == sizeof buffer);
    CHECK(fsync(fd) == 0);
    for (int i = 0; i < READERS; i++) {
        CHECK((readers[i] = fork()) >= 0);
        while (readers[i] == 0)
            CHECK(pread(fd, buffer, 1, 0) == 1);
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (long at = 0; at < SIZE; at += sizeof buffer)
            CHECK(pread(fd, buffer, sizeof buffer, at) == sizeof buffer);
        char *region = map(ROOM / 2, MAP_PRIVATE);
        CHECK(region != MAP_FAILED);
        touch(region, ROOM / 2);
        munmap(region, ROOM / 2);
    }
    for (int i = 0; i < READERS; i++)
        CHECK(waitpid(readers[i], NULL, WNOHANG) == 0 && kill(readers[i], SIGKILL) == 0);
    while (wait(NULL) > 0)
        continue;
}

static void names(const char *directory)
{
    long before = available();
    char name[16];
    CHECK(chdir(directory) == 0);
    for (int i = 0; i < 6000; i++) {
        sprintf(name, "%d", i);
        CHECK(close(creat(name, 0600)) == 0);
    }
    take(before - MIB);
}

static void ahead(void)
{
    enum { BUFFERS = 50, USED = 128 };
    char *buffers = map(BUFFERS * MIB, MAP_PRIVATE);
    int ready[2];
    CHECK(pipe(ready) == 0);

    /* The child comes first, or it would share the buffers. */
    if (fork() == 0) {
        CHECK(read(ready[0], buffers, 1) == 1);
        while (map(MIB, MAP_PRIVATE | MAP_POPULATE) != MAP_FAILED)
            continue;
        _exit(0);
    }
    long before = resident();
    for (long i = 0; i < BUFFERS; i++)
        touch(buffers + i * MIB, USED * PAGE);
    long spare = resident() - before - BUFFERS * USED;
    CHECK(spare > 200 && spare <= BUFFERS * USED / 4);
    CHECK(write(ready[1], "", 1) == 1 && wait(NULL) > 0);
    CHECK(resident() - before - BUFFERS * USED < 50);
    for (long page = 0; page < BUFFERS * MIB / PAGE; page++)
        CHECK(buffers[page * PAGE] == (page % (MIB / PAGE) < USED));
}

/* Nothing else lies near it, so the page has page tables of its own. */
static void *map_far(int fd)
{
    return mmap((void *)(1L << 46), PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0);
}

static void robust(void)
{
    int fd = memfd_create("mutex", 0);
    CHECK(ftruncate(fd, PAGE) == 0);
    pthread_mutex_t *mutex = map_far(fd);
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(mutex, &kind);

    int ready[2], status;
    long share = available() / 10 * 6;
    CHECK(pipe(ready) == 0);
    if (fork() == 0) {
        pthread_mutex_lock(mutex);
        take(share);

        /* To release the mutex, the kernel must make its tables again, at a time when no memory is left. */
        CHECK(munmap(mutex, PAGE) == 0 && map_far(fd) == mutex);
        close(ready[1]);
        pause();
    }
    CHECK(close(ready[1]) == 0 && read(ready[0], &status, 1) == 0);
    take(share);
    CHECK(wait(&status) > 0 && WIFSIGNALED(status));
    CHECK(pthread_mutex_trylock(mutex) == EOWNERDEAD);
}

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "pages") == 0)
        pages(argv[2]);
    else if (argc == 3 && strcmp(argv[1], "names") == 0)
        names(argv[2]);
    else if (argc == 2 && strcmp(argv[1], "ahead") == 0)
        ahead();
    else if (argc == 2 && strcmp(argv[1], "robust") == 0)
        robust();
    else
        return fputs("usage: squeeze pages PATH | names DIR | ahead | robust\n", stderr), 2;
    return 0;
}
