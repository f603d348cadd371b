/* What UNIX and TCP streams have in common. Each case runs on both. */
#include "support.h"

#include <sys/epoll.h>
#include <sys/sendfile.h>
#include <sys/uio.h>

#define STREAM_CASE(name) \
    static void name(struct pair pair); \
    CASE(unix_##name) { name(unix_pair(SOCK_STREAM)); } \
    CASE(tcp_##name) { name(tcp_pair()); } \
    static void name(struct pair pair)

#define BULK (1 << 20)

static unsigned char bulk[BULK], copy[BULK];

static void fill_bulk(void)
{
    for (int at = 0; at < BULK; at++)
        bulk[at] = at % 251;
}

static void expect_bulk(int fd, int start, int length)
{
    CHECK_EQ(recv(fd, copy, length, MSG_WAITALL), length);
    CHECK(memcmp(copy, bulk + start, length) == 0);
}

static long fill(int fd)
{
    long total = 0;
    for (ssize_t count; (count = send(fd, bulk, BULK, MSG_DONTWAIT)) > 0;)
        total += count;
    CHECK_EQ(errno, EAGAIN);
    return total;
}

STREAM_CASE(is_a_file)
{
    int unread;
    CHECK(S_ISSOCK(status_of_fd(pair.near).st_mode));
    CHECK_EQ(fcntl(pair.near, F_GETFL), O_RDWR);
    CHECK_ERRNO(lseek(pair.near, 0, SEEK_CUR), ESPIPE);
    CHECK_EQ(ready(pair.near), POLLOUT);
    CHECK_ERRNO(recv(pair.far, copy, 1, MSG_DONTWAIT), EAGAIN);
    CHECK_EQ(writev(pair.near, (struct iovec[]){{"one ", 4}, {"two", 3}}, 2), 7);
    CHECK_EQ(recv(pair.far, copy, 3, MSG_PEEK), 3);
    CHECK(ioctl(pair.far, FIONREAD, &unread) == 0 && unread == 7);
    CHECK_ERRNO(read(pair.far, BAD_ADDRESS, 7), EFAULT);
    CHECK_ERRNO(write(pair.far, BAD_ADDRESS, 7), EFAULT);
    CHECK_READ(pair.far, "one two");
    CHECK_EQ(option(pair.near, SOL_SOCKET, SO_TYPE), SOCK_STREAM);
}

STREAM_CASE(carries_more_than_its_buffers_both_ways)
{
    fill_bulk();
    set_option(pair.near, SOL_SOCKET, SO_SNDBUF, 50000);
    CHECK_EQ(option(pair.near, SOL_SOCKET, SO_SNDBUF), 100000);
    pid_t echo = SPAWN(expect_bulk(pair.far, 0, BULK); CHECK_EQ(write(pair.far, bulk + 1, BULK - 1), BULK - 1));
    CHECK_EQ(write(pair.near, bulk, BULK), BULK);
    expect_bulk(pair.near, 1, BULK - 1);
    CHECK_EXITED(echo, 0);
}

STREAM_CASE(ends_one_way_at_a_time)
{
    PUT(pair.near, "last");
    CHECK_ERRNO(shutdown(pair.near, 3), EINVAL);
    CHECK_EQ(shutdown(pair.near, SHUT_WR), 0);
    CHECK_EQ(await(pair.far, POLLRDHUP), POLLIN | POLLOUT | POLLRDHUP);
    CHECK_READ(pair.far, "last");
    CHECK_READ(pair.far, "");
    CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
    CHECK_DIES(SIGPIPE, PUT(pair.near, "x"));
    CHECK_DIES(SIGPIPE, send(pair.near, "x", 1, 0));
    PUT(pair.far, "answer");
    close(pair.far);
    CHECK_EQ(await(pair.near, POLLRDHUP), POLLIN | POLLOUT | POLLRDHUP | POLLHUP);
    CHECK_READ(pair.near, "answer");
    CHECK_READ(pair.near, "");
}

STREAM_CASE(closing_on_unread_data_is_a_reset)
{
    PUT(pair.near, "unread");
    await(pair.far, POLLIN);
    close(pair.far);
    CHECK_EQ(await(pair.near, POLLIN), POLLIN | POLLOUT | POLLRDHUP | POLLHUP | POLLERR);
    CHECK_ERRNO(read(pair.near, copy, 1), ECONNRESET);
    CHECK_READ(pair.near, "");
    CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
}

STREAM_CASE(a_timeout_and_a_signal_end_a_wait)
{
    catch_signal(SIGUSR1, 0);
    pid_t child = WHEN_ASLEEP(kill(getppid(), SIGUSR1));
    CHECK_ERRNO(read(pair.near, copy, 1), EINTR);
    CHECK_EXITED(child, 0);
    struct timeval limit = {.tv_usec = 20000};
    CHECK_EQ(setsockopt(pair.near, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit), 0);
    CHECK_ERRNO(read(pair.near, copy, 1), EAGAIN);
    limit.tv_usec = 1000000;
    CHECK_ERRNO(setsockopt(pair.near, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit), EDOM);
}

STREAM_CASE(input_sends_its_owner_a_signal)
{
    sigset_t wanted;
    CHECK(sigemptyset(&wanted) == 0 && sigaddset(&wanted, SIGIO) == 0 && sigprocmask(SIG_BLOCK, &wanted, NULL) == 0);
    CHECK(ioctl(pair.far, FIOASYNC, &(int){1}) == 0 && fcntl(pair.far, F_GETFL) == (O_RDWR | O_ASYNC));
    CHECK_EQ(fcntl(pair.far, F_SETOWN, getpid()), 0);
    CHECK_EQ(syscall(SYS_fcntl, pair.far, F_GETOWN), getpid());
    PUT(pair.near, "x");
    CHECK_EQ(sigwaitinfo(&wanted, NULL), SIGIO);
}

STREAM_CASE(epoll_sees_each_edge)
{
    int watcher = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN | EPOLLRDHUP | EPOLLET};
    CHECK_EQ(epoll_ctl(watcher, EPOLL_CTL_ADD, pair.far, &event), 0);
    for (int round = 0; round < 2; round++) {
        CHECK_EQ(epoll_wait(watcher, &event, 1, 0), 0);
        PUT(pair.near, "x");
        CHECK(epoll_wait(watcher, &event, 1, -1) == 1 && event.events == EPOLLIN);
    }
    shutdown(pair.near, SHUT_WR);
    CHECK(epoll_wait(watcher, &event, 1, -1) == 1 && event.events == (EPOLLIN | EPOLLRDHUP));
}

STREAM_CASE(a_full_writer_hears_of_room)
{
    int watcher = epoll_create1(0);
    long total = fill(pair.near);
    struct epoll_event event = {.events = EPOLLOUT | EPOLLET};
    CHECK_EQ(epoll_ctl(watcher, EPOLL_CTL_ADD, pair.near, &event), 0);
    for (ssize_t count; total > 0; total -= count)
        CHECK((count = read(pair.far, copy, BULK)) > 0);
    CHECK(epoll_wait(watcher, &event, 1, -1) == 1 && event.events == EPOLLOUT);
}

STREAM_CASE(sendfile_sends_a_part_of_a_file)
{
    fill_bulk();
    int file = make_file("page", "");
    CHECK_EQ(write(file, bulk, BULK), BULK);
    pid_t reader = SPAWN(expect_bulk(pair.far, 100, BULK - 100));
    for (off_t offset = 100; offset < BULK;)
        CHECK(sendfile(pair.near, file, &offset, 2 * BULK) > 0);
    CHECK_EXITED(reader, 0);
}

STREAM_CASE(splice_goes_through_a_pipe)
{
    struct ends pipe = make_pipe(0);
    int file = make_file("page", "from a file");
    off_t offset = 5;
    CHECK_ERRNO(splice(file, NULL, pair.near, NULL, 1, 0), EINVAL);
    CHECK_ERRNO(splice(pipe.in, &offset, pair.near, NULL, 1, 0), ESPIPE);
    CHECK_ERRNO(splice(pipe.in, NULL, pair.near, NULL, 1, SPLICE_F_NONBLOCK), EAGAIN);
    CHECK(splice(file, &offset, pipe.out, NULL, 100, 0) == 6 && offset == 11);
    CHECK_EQ(splice(pipe.in, NULL, pair.near, NULL, 100, 0), 6);
    CHECK_EQ(splice(pair.far, NULL, pipe.out, NULL, 100, 0), 6);
    CHECK_EQ(splice(pipe.in, NULL, file, &offset, 100, 0), 6);
    CHECK_FILE("page", "from a filea file");

    pid_t child = WHEN_ASLEEP(PUT(pair.near, "late"));
    CHECK_EQ(splice(pair.far, NULL, pipe.out, NULL, 100, 0), 4);
    CHECK_EXITED(child, 0);
    CHECK_READ(pipe.in, "late");
}
