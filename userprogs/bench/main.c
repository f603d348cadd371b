// bench NAME [PERCENT [PROCESSES]]: runs one workload in the directory that holds this program.
//
// It prints "ready" and waits for a line, works, and prints "done", so that the host's clock does the timing.
#include "bench.h"

#include <errno.h>
#include <libgen.h>
#include <sys/wait.h>

enum { MOST_PROCESSES = 8 };

extern const struct workload *const __start_workloads[], *const __stop_workloads[];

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

static const struct workload *find(const char *name)
{
    for (const struct workload *const *entry = __start_workloads; entry < __stop_workloads; entry++) {
        if (strcmp((*entry)->name, name) == 0)
            return *entry;
    }
    dprintf(STDOUT_FILENO, "failed: there is no workload %s\n", name);
    exit(2);
}

static void run_in_children(const struct workload *workload, long count, int processes)
{
    pid_t children[MOST_PROCESSES];
    CHECK(processes <= MOST_PROCESSES);
    for (int i = 0; i < processes; i++) {
        if ((children[i] = fork()) == 0) {
            workload->run(count);
            _exit(0);
        }
    }
    for (int i = 0; i < processes; i++)
        await(children[i], 0);
}

static void wait_for_the_host(void)
{
    dprintf(STDOUT_FILENO, "ready\n");
    for (char next = 0; next != '\n';)
        CHECK(read(STDIN_FILENO, &next, 1) == 1);
}

int main(int argc, char **argv)
{
    // This is the program that fork-exec starts.
    if (argc == 3 && strcmp(argv[1], "--exit") == 0)
        return atoi(argv[2]);

    CHECK(argc >= 2);
    const struct workload *workload = find(argv[1]);
    long count = (workload->count * (argc > 2 ? atol(argv[2]) : 100) + 99) / 100;
    int processes = argc > 3 ? atoi(argv[3]) : 0;
    CHECK(chdir(dirname(argv[0])) == 0);

    if (workload->prepare)
        workload->prepare(count);

    // No workload pays for writing what an earlier one left.
    sync();
    wait_for_the_host();
    if (processes > 0)
        run_in_children(workload, count, processes);
    else
        workload->run(count);
    dprintf(STDOUT_FILENO, "done\n");

    if (workload->finish)
        workload->finish(count);
    sync();
    dprintf(STDOUT_FILENO, "checked\n");
    return 0;
}
