// bench NAME [PERCENT [PROCESSES]]: runs one workload in the directory that holds this program.
//
// It prints "ready", works, and prints "done". After each word it waits for a line, so that the host can measure.
#include "bench.h"

#include <errno.h>
#include <libgen.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>

enum { MOST_PROCESSES = 8 };

extern const struct workload *const __start_workloads[], *const __stop_workloads[];

static const struct workload *workload;

void fail(const char *file, int line, const char *condition)
{
    dprintf(STDOUT_FILENO, "failed: %s:%d: %s (errno %d)\n", file, line, condition, errno);
    _exit(1);
}

void await(pid_t child, int status)
{
    int actual;
    CHECK(child > 0 && waitpid(child, &actual, 0) == child);
    CHECK(WIFEXITED(actual) && WEXITSTATUS(actual) == status);
}

const struct workload *find_workload(const char *name)
{
    for (const struct workload *const *entry = __start_workloads; entry < __stop_workloads; entry++) {
        if (strcmp((*entry)->name, name) == 0)
            return *entry;
    }
    dprintf(STDOUT_FILENO, "failed: there is no workload %s\n", name);
    exit(2);
}

void in_children(int processes, void (*work)(int number, long count), long count)
{
    pid_t children[MOST_PROCESSES];
    CHECK(processes <= MOST_PROCESSES);
    for (int i = 0; i < processes; i++) {
        if ((children[i] = fork()) == 0) {
            work(i, count);
            _exit(0);
        }
    }
    for (int i = 0; i < processes; i++)
        await(children[i], 0);
}

long nanoseconds(void)
{
    struct timespec now;
    CHECK(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

void allow_descriptors(long count)
{
    CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){count, count}) == 0);
}

static void run_in_child(int number, long count)
{
    (void)number;
    workload->run(count);
}

static void tell_the_host(const char *word)
{
    dprintf(STDOUT_FILENO, "%s\n", word);
    for (char next = 0; next != '\n' && read(STDIN_FILENO, &next, 1) == 1;) {}
}

int main(int argc, char **argv)
{
    // This is the program that fork-exec starts.
    if (argc == 3 && strcmp(argv[1], "--exit") == 0)
        return atoi(argv[2]);

    CHECK(argc >= 2 && chdir(dirname(argv[0])) == 0);
    if (strcmp(argv[1], "--scale") == 0)
        return measure_scale();
    if (argc == 3 && strcmp(argv[1], "--soak") == 0)
        return soak(atol(argv[2]));

    workload = find_workload(argv[1]);
    long count = (workload->count * (argc > 2 ? atol(argv[2]) : 100) + 99) / 100;
    int processes = argc > 3 ? atoi(argv[3]) : 0;
    if (workload->prepare)
        workload->prepare(count);

    // No workload pays for writing what an earlier one left.
    sync();
    tell_the_host("ready");
    if (processes > 0)
        in_children(processes, run_in_child, count);
    else
        workload->run(count);
    tell_the_host("done");

    if (workload->finish)
        workload->finish(count);
    sync();
    dprintf(STDOUT_FILENO, "checked\n");
    return 0;
}
