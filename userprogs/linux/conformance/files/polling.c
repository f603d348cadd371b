/* poll, select, epoll and eventfd. */
#include "support.h"

#include <stdint.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <time.h>

static long milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int watch(int set, int operation, int fd, uint32_t events)
{
    return epoll_ctl(set, operation, fd, &(struct epoll_event){events, {.u64 = (uint64_t)fd << 32}});
}

/* The events of the first file that is ready now, or 0. */
static int next_events(int set)
{
    struct epoll_event found = {0};
    CHECK(epoll_wait(set, &found, 1, 0) >= 0);
    return found.events;
}

CASE(poll_reports_each_descriptor)
{
    struct ends pipe = make_pipe(0);
    int file = make_file("file", "");
    struct pollfd requests[] = {{pipe.in, POLLIN, 7}, {-1, POLLIN, 7}, {CLOSED_FD, 0, 0}, {file, POLLIN, 0}};
    CHECK_EQ(poll(requests, 4, -1), 2);
    CHECK(!requests[0].revents && !requests[1].revents);
    CHECK(requests[2].revents == POLLNVAL && requests[3].revents == POLLIN);
    long start = milliseconds();
    CHECK_EQ(poll(requests, 2, 10), 0);
    CHECK(milliseconds() - start >= 10);
    WHEN_ASLEEP(PUT(pipe.out, "x"));
    CHECK(poll(requests, 2, -1) == 1 && requests[0].revents == POLLIN);
    CHECK_ERRNO(syscall(SYS_poll, BAD_ADDRESS, 1, 0), EFAULT);
    CHECK_ERRNO(syscall(SYS_poll, requests, 1 << 30, 0), EINVAL);
}

CASE(a_handler_ends_a_wait_even_if_it_asks_for_restarts)
{
    sigset_t blocked, none;
    int set = epoll_create(1);
    catch_signal(SIGUSR1, SA_RESTART);
    WHEN_ASLEEP(kill(getppid(), SIGUSR1));
    CHECK_ERRNO(poll(NULL, 0, -1), EINTR);

    sigemptyset(&none);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGUSR1);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    raise(SIGUSR1);
    CHECK_ERRNO(ppoll(NULL, 0, &(struct timespec){0, 0}, &none), EINTR);
    raise(SIGUSR1);
    CHECK_ERRNO(pselect(0, NULL, NULL, NULL, NULL, &none), EINTR);
    raise(SIGUSR1);
    CHECK_ERRNO(epoll_pwait(set, &(struct epoll_event){0}, 1, -1, &none), EINTR);
    raise(SIGUSR1);
    CHECK_EQ(signals_caught, 4);
    CHECK_ERRNO(ppoll(NULL, 0, &(struct timespec){0, -1}, NULL), EINVAL);
}

CASE(select_counts_bits)
{
    struct ends pipe = make_pipe(0);
    int file = dup2(make_file("file", ""), 200);
    fd_set readable, writable, exceptional;
    FD_ZERO(&readable);
    FD_SET(pipe.in, &readable);
    FD_SET(pipe.out, &readable);
    FD_SET(file, &readable);
    writable = exceptional = readable;
    CHECK_EQ(select(file + 1, &readable, &writable, &exceptional, NULL), 3);
    CHECK(FD_ISSET(file, &readable) && FD_ISSET(file, &writable) && FD_ISSET(pipe.out, &writable));
    CHECK(!FD_ISSET(pipe.in, &readable) && !FD_ISSET(file, &exceptional));

    struct timeval timeout = {0, 5000};
    FD_SET(pipe.in, &readable);
    CHECK_EQ(syscall(SYS_select, file, &readable, NULL, NULL, &timeout), 0);
    CHECK(timeout.tv_usec == 0 && !FD_ISSET(pipe.in, &readable));

    FD_SET(pipe.in, &readable);
    WHEN_ASLEEP();
    close(pipe.out);
    CHECK_EQ(select(pipe.in + 1, &readable, NULL, NULL, NULL), 1);
    FD_SET(pipe.out, &readable);
    CHECK_ERRNO(select(file, &readable, NULL, NULL, NULL), EBADF);
    CHECK_ERRNO(select(-1, NULL, NULL, NULL, NULL), EINVAL);
    CHECK_ERRNO(syscall(SYS_select, 0, NULL, NULL, NULL, &(struct timeval){-1, 0}), EINVAL);
}

CASE(epoll_errors)
{
    int set = epoll_create1(EPOLL_CLOEXEC), outer = epoll_create1(0), fd = make_pipe(0).in;
    CHECK_ERRNO(syscall(SYS_epoll_create, 0), EINVAL);
    CHECK_ERRNO(epoll_create1(1), EINVAL);
    CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, make_file("file", ""), EPOLLIN), EPERM);
    CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, CLOSED_FD, EPOLLIN), EBADF);
    CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, set, EPOLLIN), EINVAL);
    CHECK_ERRNO(watch(fd, EPOLL_CTL_ADD, set, EPOLLIN), EINVAL);
    CHECK_ERRNO(watch(set, EPOLL_CTL_MOD, fd, EPOLLIN), ENOENT);
    CHECK_EQ(watch(set, EPOLL_CTL_ADD, fd, EPOLLIN), 0);
    CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, fd, EPOLLIN), EEXIST);
    CHECK_EQ(epoll_ctl(set, EPOLL_CTL_DEL, fd, NULL), 0);
    CHECK_EQ(watch(outer, EPOLL_CTL_ADD, set, EPOLLIN), 0);
    CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, outer, EPOLLIN), ELOOP);
    CHECK_ERRNO(epoll_wait(set, &(struct epoll_event){0}, 0, 0), EINVAL);
}

CASE(epoll_levels_edges_and_single_shots)
{
    struct ends pipe = make_pipe(0);
    int set = epoll_create1(0);
    PUT(pipe.out, "x");
    CHECK_EQ(watch(set, EPOLL_CTL_ADD, pipe.in, EPOLLIN), 0);
    CHECK(next_events(set) == EPOLLIN && next_events(set) == EPOLLIN);
    CHECK_EQ(watch(set, EPOLL_CTL_MOD, pipe.in, EPOLLIN | EPOLLET), 0);
    CHECK(next_events(set) == EPOLLIN && next_events(set) == 0);
    PUT(pipe.out, "y");
    CHECK(next_events(set) == EPOLLIN && next_events(set) == 0);
    CHECK_EQ(watch(set, EPOLL_CTL_MOD, pipe.in, EPOLLIN | EPOLLONESHOT), 0);
    CHECK_EQ(next_events(set), EPOLLIN);
    close(pipe.out);
    CHECK_EQ(next_events(set), 0);
    CHECK_EQ(watch(set, EPOLL_CTL_MOD, pipe.in, 0), 0);
    CHECK_EQ(next_events(set), EPOLLHUP);

    /* A watch follows the open file, not the number. */
    int copy = dup(pipe.in);
    close(pipe.in);
    CHECK_EQ(next_events(set), EPOLLHUP);
    close(copy);
    CHECK_EQ(next_events(set), 0);
}

CASE(epoll_wakes_through_nested_sets_and_takes_turns)
{
    struct epoll_event first, second;
    int inner = epoll_create1(0), outer = epoll_create1(0), one = eventfd(0, 0), two = eventfd(0, 0);
    CHECK(watch(inner, EPOLL_CTL_ADD, one, EPOLLIN) == 0 && watch(inner, EPOLL_CTL_ADD, two, EPOLLIN) == 0);
    CHECK_EQ(watch(outer, EPOLL_CTL_ADD, inner, EPOLLIN), 0);
    CHECK_EQ(epoll_wait(outer, &first, 1, 5), 0);
    WHEN_ASLEEP(eventfd_write(two, 1));
    CHECK(epoll_wait(outer, &first, 1, -1) == 1 && first.data.u64 == (uint64_t)inner << 32);
    CHECK_EQ(ready(outer), POLLIN);
    eventfd_write(one, 1);
    CHECK(epoll_wait(inner, &first, 1, 0) == 1 && epoll_wait(inner, &second, 1, 0) == 1);
    CHECK(first.data.u64 != second.data.u64);
}

CASE(event_counters)
{
    eventfd_t value;
    int fd = eventfd(3, EFD_NONBLOCK), semaphore = eventfd(2, EFD_SEMAPHORE);
    CHECK(eventfd_write(fd, 4) == 0 && eventfd_read(fd, &value) == 0 && value == 7);
    CHECK_ERRNO(eventfd_read(fd, &value), EAGAIN);
    CHECK_ERRNO(read(fd, &value, 7), EINVAL);
    CHECK_ERRNO(eventfd_write(fd, UINT64_MAX), EINVAL);
    CHECK(ready(fd) == POLLOUT && eventfd_write(fd, UINT64_MAX - 1) == 0 && ready(fd) == POLLIN);
    CHECK_ERRNO(eventfd_write(fd, 1), EAGAIN);
    CHECK_ERRNO(syscall(SYS_eventfd2, 0, 2), EINVAL);
    WHEN_ASLEEP(eventfd_write(semaphore, 5));
    for (int round = 0; round < 3; round++)
        CHECK(eventfd_read(semaphore, &value) == 0 && value == 1);
}
