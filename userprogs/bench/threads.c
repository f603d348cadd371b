// Threads that wait for each other.
#include "bench.h"

#include <pthread.h>

enum { THREADS = 4, SLOTS = 4 };

static long rounds;

static void in_threads(void *(*body)(void *number), long count)
{
    pthread_t threads[THREADS];
    rounds = count;
    for (long i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, body, (void *)i) == 0);
    for (long i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static pthread_barrier_t barrier;
static _Atomic long arrivals;

static void *keep_in_step(void *number)
{
    for (long round = 1; round <= rounds; round++) {
        arrivals++;
        pthread_barrier_wait(&barrier);
        long seen = arrivals;
        CHECK(seen >= round * THREADS && seen < (round + 1) * THREADS);
    }
    return number;
}

static void meet(long count)
{
    CHECK(pthread_barrier_init(&barrier, NULL, THREADS) == 0);
    in_threads(keep_in_step, count);
}

WORKLOAD(barrier, "barrier", 8000, .run = meet);

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER, has_item = PTHREAD_COND_INITIALIZER;
static long queue[SLOTS], put, taken, total;

static void produce(long item)
{
    while (put - taken == SLOTS)
        CHECK(pthread_cond_wait(&has_room, &lock) == 0);
    queue[put++ % SLOTS] = item;
    CHECK(pthread_cond_signal(&has_item) == 0);
}

static void consume(void)
{
    while (put == taken)
        CHECK(pthread_cond_wait(&has_item, &lock) == 0);
    total += queue[taken++ % SLOTS];
    CHECK(pthread_cond_signal(&has_room) == 0);
}

static void *use_queue(void *number)
{
    for (long item = 1; item <= rounds; item++) {
        CHECK(pthread_mutex_lock(&lock) == 0);
        if ((long)number % 2 == 0)
            produce(item);
        else
            consume();
        CHECK(pthread_mutex_unlock(&lock) == 0);
    }
    return NULL;
}

static void hand_over(long count)
{
    in_threads(use_queue, count);
    CHECK(total == THREADS / 2 * count * (count + 1) / 2);
}

WORKLOAD(condition, "condition", 15000, .run = hand_over);
