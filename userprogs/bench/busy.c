// Work that mostly waits, beside processes that never do.
#include "bench.h"

#include <signal.h>
#include <sys/wait.h>
#include <time.h>

enum { SPINNERS = 8, MILLISECOND = 1000000 };

static pid_t spinners[SPINNERS];

static void start_spinners(long count)
{
    (void)count;
    int started[2];
    char byte = 0;
    CHECK(pipe(started) == 0);
    for (int i = 0; i < SPINNERS; i++) {
        CHECK((spinners[i] = fork()) >= 0);
        if (spinners[i] == 0) {
            CHECK(write(started[1], &byte, 1) == 1);
            for (;;) {}
        }
    }
    for (int i = 0; i < SPINNERS; i++)
        CHECK(read(started[0], &byte, 1) == 1);
}

static void stop_spinners(long count)
{
    (void)count;
    for (int i = 0; i < SPINNERS; i++)
        CHECK(kill(spinners[i], SIGTERM) == 0);
    for (int i = 0, status; i < SPINNERS; i++)
        CHECK(waitpid(spinners[i], &status, 0) == spinners[i] && WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM);
}

static void sleep_briefly(long count)
{
    for (long i = 0; i < count; i++) {
        long start = nanoseconds();
        CHECK(nanosleep(&(struct timespec){.tv_nsec = MILLISECOND}, NULL) == 0);
        CHECK(nanoseconds() - start >= MILLISECOND);
    }
}

static void append_and_sync(long count)
{
    append_records("log", count, 1);
}

static void check_log(long count)
{
    stop_spinners(count);
    check_records("log", count);
}

WORKLOAD(sleep, "busy-sleep", 1000, start_spinners, sleep_briefly, stop_spinners);
WORKLOAD(pipe, "busy-pipe", 5000, start_spinners, bounce, stop_spinners);
WORKLOAD(fsync, "busy-fsync", 200, start_spinners, append_and_sync, check_log);
