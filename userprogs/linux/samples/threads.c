/* Producers and consumers on a bounded queue, built with each C library and each way of linking. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAIRS = 4, ITEMS = 2000, CAPACITY = 8 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t start;
static long *queue[CAPACITY];
static int length;
static __thread long sum;

static void *produce(void *unused)
{
    pthread_barrier_wait(&start);
    for (long number = 1; number <= ITEMS; number++) {
        long *item = malloc(sizeof *item);
        *item = number;
        pthread_mutex_lock(&lock);
        while (length == CAPACITY)
            pthread_cond_wait(&changed, &lock);
        queue[length++] = item;
        pthread_cond_broadcast(&changed);
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

static void *consume(void *unused)
{
    pthread_barrier_wait(&start);
    for (int taken = 0; taken < ITEMS; taken++) {
        pthread_mutex_lock(&lock);
        while (length == 0)
            pthread_cond_wait(&changed, &lock);
        long *item = queue[--length];
        pthread_cond_broadcast(&changed);
        pthread_mutex_unlock(&lock);
        sum += *item;
        free(item);
    }
    return (void *)sum;
}

int main(void)
{
    pthread_t threads[2 * PAIRS];
    long total = 0;
    pthread_barrier_init(&start, NULL, 2 * PAIRS);
    for (int i = 0; i < 2 * PAIRS; i++) {
        if (pthread_create(&threads[i], NULL, i % 2 ? produce : consume, NULL) != 0)
            return 1;
    }
    for (int i = 0; i < 2 * PAIRS; i++) {
        void *result;
        pthread_join(threads[i], &result);
        total += (long)result;
    }
    printf("total %ld\n", total);
    return 0;
}
