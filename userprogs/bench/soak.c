// bench --soak SECONDS: several lanes run workloads at random, side by side, each in a directory of its own.
//
// The machine's memory holds what the programs need, but far from all that they read and write. So every workload
// must give its right result, and none may be killed.
#include "bench.h"

#include <stdbool.h>
#include <sys/wait.h>

enum { LANES = 4, SECOND = 1000000000 };

static const struct {
    const char *name;
    long percent;
} jobs[] = {
    {"pipe-round-trip", 10}, {"pipe-throughput", 10}, {"signal", 10}, {"fork-wait", 10}, {"fork-exec", 10},
    {"thread-join", 10}, {"scattered-fault", 20}, {"cow-fault", 20}, {"file-fault", 5}, {"create-delete", 50},
    {"append-fsync", 10}, {"small-writes", 50}, {"disk-write", 100}, {"small-reads", 10}, {"sqlite", 10},
    {"tar-gzip", 100}, {"barrier", 5}, {"condition", 5}, {"parallel-fsync", 10}, {"parallel-names", 20},
    {"epoll", 5}, {"live-processes", 3},
};

enum { JOBS = sizeof jobs / sizeof *jobs };

static void run_job(int which)
{
    const struct workload *workload = find_workload(jobs[which].name);
    long count = (workload->count * jobs[which].percent + 99) / 100;
    if (workload->prepare)
        workload->prepare(count);
    workload->run(count);
    if (workload->finish)
        workload->finish(count);
}

static void enter_lane(int number)
{
    static const char *shared[] = {"bench", "busybox", "sqlite3", "lib"};
    char path[32];
    sprintf(path, "lane-%d", number);
    bool is_new = mkdir(path, 0755) == 0;
    CHECK(chdir(path) == 0);
    for (unsigned i = 0; is_new && i < sizeof shared / sizeof *shared; i++) {
        sprintf(path, "../%s", shared[i]);
        CHECK(symlink(path, shared[i]) == 0);
    }
    if (is_new)
        shell("./busybox cp -r ../tree tree");
}

// Between them the lanes run every job at least once, however short the time.
static void run_lane(int number, long seconds)
{
    long end = nanoseconds() + seconds * SECOND, done = 0;
    unsigned seed = end + number;
    enter_lane(number);
    for (long next = number; next < JOBS || nanoseconds() < end; next += LANES, done++) {
        int which = next < JOBS ? next : rand_r(&seed) % JOBS;
        pid_t child = fork();
        if (child == 0) {
            run_job(which);
            _exit(0);
        }

        int status;
        CHECK(child > 0 && waitpid(child, &status, 0) == child);
        if (status != 0) {
            dprintf(STDOUT_FILENO, "failed: %s ended with wait status %#x\n", jobs[which].name, status);
            _exit(1);
        }
    }
    dprintf(STDOUT_FILENO, "jobs: %ld\n", done);
}

int soak(long seconds)
{
    in_children(LANES, run_lane, seconds);
    return 0;
}
