/* Names, messages, descriptors and credentials on UNIX sockets. */
#include "support.h"

static char buffer[256];

static struct address path(const char *name)
{
    struct address made = {.local.sun_family = AF_UNIX, .length = sizeof(sa_family_t) + strlen(name) + 1};
    strcpy(made.local.sun_path, name);
    return made;
}

static void send_fds(int fd, int count, const int *fds)
{
    struct cmsghdr room[8] = {
        {.cmsg_len = CMSG_LEN(count * sizeof *fds), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(room), fds, count * sizeof *fds);
    struct msghdr message = {
        .msg_iov = &(struct iovec){"f", 1}, .msg_iovlen = 1, .msg_control = room, .msg_controllen = room->cmsg_len};
    CHECK_EQ(sendmsg(fd, &message, 0), 1);
}

struct arrival {
    ssize_t length;
    int flags;
    struct cmsghdr control[4];
};

static struct arrival receive(int fd, size_t control_room, int flags)
{
    struct arrival got = {0};
    struct msghdr message = {
        .msg_iov = &(struct iovec){buffer, sizeof buffer}, .msg_iovlen = 1,
        .msg_control = got.control, .msg_controllen = control_room};
    got.length = recvmsg(fd, &message, flags);
    got.flags = message.msg_flags & (MSG_TRUNC | MSG_CTRUNC);
    return got;
}

static int first_fd(struct arrival got)
{
    CHECK_EQ(got.control->cmsg_type, SCM_RIGHTS);
    int fd;
    memcpy(&fd, CMSG_DATA(got.control), sizeof fd);
    return fd;
}

CASE(bad_arguments)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    CHECK(fcntl(fd, F_GETFL) == (O_RDWR | O_NONBLOCK) && fcntl(fd, F_GETFD) == FD_CLOEXEC);
    CHECK_ERRNO(socket(200, SOCK_STREAM, 0), EAFNOSUPPORT);
    CHECK_ERRNO(socket(AF_UNIX, SOCK_STREAM, 6), EPROTONOSUPPORT);
    CHECK_ERRNO(socket(AF_UNIX, SOCK_STREAM | 0x100, 0), EINVAL);
    CHECK_ERRNO(socketpair(AF_INET, SOCK_STREAM, 0, (int[2]){0}), EOPNOTSUPP);
    CHECK_ERRNO(listen(CLOSED_FD, 1), EBADF);
    CHECK_ERRNO(listen(make_file("plain", ""), 1), ENOTSOCK);
    CHECK_ERRNO(bind(fd, BAD_ADDRESS, 8), EFAULT);
    CHECK_ERRNO(bind(fd, (void *)buffer, 200), EINVAL);
    CHECK_ERRNO(listen(fd, 1), EINVAL);
    CHECK_ERRNO(accept(fd, NULL, NULL), EINVAL);
    CHECK_ERRNO(write(fd, "x", 1), ENOTCONN);
    CHECK_ERRNO(getpeername(fd, (void *)buffer, &(socklen_t){100}), ENOTCONN);
    CHECK_ERRNO(setsockopt(fd, SOL_SOCKET, 999, buffer, 4), ENOPROTOOPT);
    CHECK_ERRNO(setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, buffer, 1), EINVAL);
}

CASE(a_path_names_a_socket)
{
    int listener = listening(path("door")), other = socket(AF_UNIX, SOCK_STREAM, 0);
    CHECK(S_ISSOCK(status_of("door").st_mode) && same(name_of(listener), path("door")));
    CHECK_ERRNO(open("door", O_RDONLY), ENXIO);
    CHECK_ERRNO(bind_to(other, path("door")), EADDRINUSE);
    CHECK_ERRNO(connect_to(other, path("wall")), ENOENT);
    CHECK_ERRNO(connect_to(socket(AF_UNIX, SOCK_DGRAM, 0), path("door")), EPROTOTYPE);
    CHECK_EQ(rename("door", "gate"), 0);

    int client = connected(SOCK_STREAM, path("gate"));
    PUT(client, "before the accept");
    int server = accept(listener, NULL, NULL);
    CHECK_READ(server, "before the accept");
    CHECK(same(peer_of(client), path("door")) && peer_of(server).length == sizeof(sa_family_t));
    CHECK_ERRNO(connect_to(client, path("gate")), EISCONN);
    close(listener);
    CHECK_ERRNO(connect_to(other, path("gate")), ECONNREFUSED);
}

CASE(an_abstract_name_goes_with_its_socket)
{
    int first = bound(SOCK_DGRAM, (struct address){.local.sun_family = AF_UNIX, .length = sizeof(sa_family_t)});
    struct address name = name_of(first);
    CHECK(name.length == 8 && name.local.sun_path[0] == 0);
    int second = socket(AF_UNIX, SOCK_DGRAM, 0);
    CHECK_EQ(send_to(second, "hello", 5, name), 5);
    CHECK_READ(first, "hello");
    CHECK_ERRNO(bind_to(second, name), EADDRINUSE);
    close(first);
    CHECK_ERRNO(send_to(second, "hello", 5, name), ECONNREFUSED);
    CHECK_EQ(bind_to(second, name), 0);
}

CASE(a_full_backlog_makes_a_client_wait)
{
    int listener = bound(SOCK_STREAM, path("door"));
    CHECK_EQ(listen(listener, 0), 0);
    connected(SOCK_STREAM, path("door"));
    CHECK_ERRNO(connect_to(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0), path("door")), EAGAIN);
    pid_t child = WHEN_ASLEEP(CHECK(accept(listener, NULL, NULL) >= 0));
    connected(SOCK_STREAM, path("door"));
    CHECK_EXITED(child, 0);
}

CASE(messages_keep_their_bounds)
{
    for (int round = 0; round < 2; round++) {
        struct pair pair = unix_pair(round == 0 ? SOCK_DGRAM : SOCK_SEQPACKET);
        PUT(pair.near, "first");
        PUT(pair.near, "");
        PUT(pair.near, "third");
        PUT(pair.near, "fourth");
        CHECK_EQ(recv(pair.far, buffer, 2, MSG_TRUNC), 5);
        CHECK_READ(pair.far, "");
        CHECK_READ(pair.far, "third");
        CHECK_READ(pair.far, "fourth");
        CHECK_ERRNO(write(pair.near, calloc(1, 8 << 20), 8 << 20), EMSGSIZE);
    }
}

CASE(a_datagram_says_who_sent_it)
{
    int server = bound(SOCK_DGRAM, path("server")), client = bound(SOCK_DGRAM, path("client"));
    struct address from = {.length = sizeof from.local};
    CHECK_ERRNO(write(client, "x", 1), ENOTCONN);
    CHECK_EQ(connect_to(client, path("server")), 0);
    PUT(client, "x");
    CHECK(recvfrom(server, buffer, 9, 0, &from.any, &from.length) == 1 && same(from, path("client")));
    CHECK_ERRNO(send_to(socket(AF_UNIX, SOCK_DGRAM, 0), "x", 1, path("client")), EPERM);
    close(server);
    CHECK_ERRNO(write(client, "x", 1), ECONNREFUSED);
    CHECK_ERRNO(write(client, "x", 1), ENOTCONN);
}

CASE(a_descriptor_travels_with_its_bytes)
{
    struct pair pair = unix_pair(SOCK_STREAM);
    struct ends pipe = make_pipe(0);
    send_fds(pair.near, 1, &pipe.out);
    PUT(pair.near, "after");
    close(pipe.out);
    CHECK_EQ(ready(pipe.in), 0);

    struct arrival got = receive(pair.far, sizeof got.control, MSG_CMSG_CLOEXEC);
    CHECK(got.length == 1 && got.flags == 0 && fcntl(first_fd(got), F_GETFD) == FD_CLOEXEC);
    PUT(first_fd(got), "through it");
    CHECK_READ(pipe.in, "through it");
    CHECK_READ(pair.far, "after");
}

CASE(descriptors_without_room_are_closed)
{
    struct pair pair = unix_pair(SOCK_DGRAM);
    struct ends pipe = make_pipe(0);
    send_fds(pair.near, 3, (int[]){0, 0, pipe.out});
    close(pipe.out);
    struct arrival got = receive(pair.far, CMSG_LEN(2 * sizeof(int)), 0);
    CHECK(got.flags == MSG_CTRUNC && got.control->cmsg_len == CMSG_LEN(2 * sizeof(int)));
    CHECK_READ(pipe.in, "");
}

CASE(sockets_that_only_hold_each_other_are_freed)
{
    struct pair pair = unix_pair(SOCK_STREAM);
    struct ends pipe = make_pipe(0);
    send_fds(pair.near, 2, (int[]){pair.near, pipe.out});
    send_fds(pair.far, 1, &pair.far);
    close(pipe.out);
    close(pair.near);
    close(pair.far);

    /* Linux looks for cycles when some other UNIX socket closes. */
    while (poll(&(struct pollfd){pipe.in, POLLIN, 0}, 1, 20) == 0)
        close(socket(AF_UNIX, SOCK_DGRAM, 0));
    CHECK_READ(pipe.in, "");
}

CASE(a_cycle_that_can_be_reached_is_kept)
{
    struct pair outer = unix_pair(SOCK_STREAM), inner = unix_pair(SOCK_STREAM);
    send_fds(inner.near, 1, &inner.far);
    send_fds(outer.near, 1, &inner.far);
    close(inner.far);
    close(socket(AF_UNIX, SOCK_DGRAM, 0));
    usleep(600000);
    int far = first_fd(receive(outer.far, CMSG_SPACE(sizeof(int)), 0));
    PUT(first_fd(receive(far, CMSG_SPACE(sizeof(int)), 0)), "alive");
    CHECK_READ(inner.near, "alive");
}

CASE(credentials)
{
    int listener = listening(path("door"));
    pid_t child = SPAWN(int fd = connected(SOCK_STREAM, path("door")); CHECK_READ(fd, "go"); PUT(fd, "x"));
    int server = accept(listener, NULL, NULL);
    struct ucred who;
    CHECK_EQ(getsockopt(server, SOL_SOCKET, SO_PEERCRED, &who, &(socklen_t){sizeof who}), 0);
    CHECK(who.pid == child && who.uid == getuid());

    set_option(server, SOL_SOCKET, SO_PASSCRED, 1);
    PUT(server, "go");
    struct arrival got = receive(server, sizeof got.control, 0);
    memcpy(&who, CMSG_DATA(got.control), sizeof who);
    CHECK(got.control->cmsg_type == SCM_CREDENTIALS && who.pid == child);
    CHECK_EXITED(child, 0);
}
