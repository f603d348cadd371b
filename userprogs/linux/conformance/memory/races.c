#include "pages.h"

#include <pthread.h>

#define ROUNDS 100
#define WORKERS 3

static char *buffer;
static volatile int is_done;

static void *remap_until_done(void *unused)
{
    while (!is_done) {
        CHECK_EQ(munmap(buffer, 16 * PAGE), 0);
        sched_yield();
        CHECK_EQ(mmap(buffer, 16 * PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), buffer);
        sched_yield();
    }
    return unused;
}

CASE(a_buffer_is_unmapped_while_it_is_read_into)
{
    int fd = lettered_file(16 * PAGE), whole = 0, refused = 0;
    pthread_t thread;
    buffer = numbered_pages(16);
    CHECK_EQ(pthread_create(&thread, NULL, remap_until_done, NULL), 0);
    while (whole < ROUNDS || refused < ROUNDS) {
        long count = pread(fd, buffer, 16 * PAGE, 0);
        CHECK(count > 0 || errno == EFAULT);
        count == 16 * PAGE ? whole++ : refused++;
        sched_yield();
    }
    is_done = 1;
    CHECK_EQ(pthread_join(thread, NULL), 0);
    CHECK_EQ(byte_of_file(fd, 15 * PAGE), 'p');
}

static void *count_on_every_page(void *rounds)
{
    for (long done = 0; done < ROUNDS || !is_done; done++, __atomic_fetch_add((long *)rounds, 1, __ATOMIC_SEQ_CST)) {
        for (int page = 0; page < 32; page++)
            __atomic_fetch_add((long *)(buffer + page * PAGE), 1, __ATOMIC_SEQ_CST);
        sched_yield();
    }
    return NULL;
}

CASE(no_store_is_lost_to_faults_and_forks_at_once)
{
    pthread_t threads[WORKERS];
    long rounds = 0;
    buffer = map(32, RW, ANONYMOUS, -1);
    for (int i = 0; i < WORKERS; i++)
        CHECK_EQ(pthread_create(&threads[i], NULL, count_on_every_page, &rounds), 0);

    /* Each worker is at most one round ahead on the first page, so a child must see that too: it gets one moment. */
    for (int i = 0; i < 10; i++)
        CHECK_EXITS(0, CHECK(*(unsigned long *)buffer - *(unsigned long *)(buffer + 31 * PAGE) <= WORKERS));
    is_done = 1;
    for (int i = 0; i < WORKERS; i++)
        CHECK_EQ(pthread_join(threads[i], NULL), 0);
    for (int page = 0; page < 32; page++)
        CHECK_EQ(*(long *)(buffer + page * PAGE), rounds);
}
