// An event loop with many descriptors, of which few are ready at a time.
#include "bench.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>

enum { WATCHED = 5000, READY = 4, STRIDE = 7919 };

static int set, counters[WATCHED];

static void watch(long count)
{
    (void)count;
    allow_descriptors(2 * WATCHED);
    CHECK((set = epoll_create1(0)) >= 0);
    for (int i = 0; i < WATCHED; i++) {
        counters[i] = eventfd(0, EFD_NONBLOCK);
        CHECK(epoll_ctl(set, EPOLL_CTL_ADD, counters[i], &(struct epoll_event){EPOLLIN, {.u32 = i}}) == 0);
    }
}

static void serve(long count)
{
    struct epoll_event events[2 * READY];
    for (long turn = 0; turn < count; turn++) {
        for (int i = 0; i < READY; i++) {
            long chosen = (turn * READY + i) * STRIDE % WATCHED;
            CHECK(eventfd_write(counters[chosen], chosen + 1) == 0);
        }
        CHECK(epoll_wait(set, events, 2 * READY, -1) == READY);
        for (int i = 0; i < READY; i++) {
            eventfd_t value;
            CHECK(eventfd_read(counters[events[i].data.u32], &value) == 0 && value == events[i].data.u32 + 1);
        }
    }
}

WORKLOAD(epoll, "epoll", 30000, .prepare = watch, .run = serve);
