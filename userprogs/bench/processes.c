// Making and ending processes and threads.
#include "bench.h"

#include <pthread.h>

static void fork_and_wait(long count)
{
    for (long i = 0; i < count; i++) {
        pid_t child = fork();
        if (child == 0)
            _exit(i % 100);
        await(child, i % 100);
    }
}

WORKLOAD(fork, "fork-wait", 600, .run = fork_and_wait);

static void fork_and_exec(long count)
{
    for (long i = 0; i < count; i++) {
        pid_t child = fork();
        if (child == 0) {
            execl("./bench", "bench", "--exit", "42", NULL);
            _exit(1);
        }
        await(child, 42);
    }
}

WORKLOAD(exec, "fork-exec", 300, .run = fork_and_exec);

static void *successor(void *number)
{
    return (char *)number + 1;
}

static void create_and_join(long count)
{
    for (long i = 0; i < count; i++) {
        pthread_t thread;
        void *answer;
        CHECK(pthread_create(&thread, NULL, successor, (void *)i) == 0);
        CHECK(pthread_join(thread, &answer) == 0 && (long)answer == i + 1);
    }
}

WORKLOAD(thread, "thread-join", 1500, .run = create_and_join);
