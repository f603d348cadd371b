/* What the cases about sockets share. Nothing that they send leaves the loopback interface. */
#pragma once

#include "../files/support.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
        struct sockaddr_un local;
    };
    socklen_t length;
};

struct pair {
    int near, far;
};

/* Text with a colon is an IPv6 address. */
static inline struct address ip(const char *text, int port)
{
    struct address made = {.v4 = {.sin_family = AF_INET, .sin_port = htons(port)}, .length = sizeof made.v4};
    if (inet_pton(AF_INET, text, &made.v4.sin_addr) == 1)
        return made;
    made = (struct address){.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)}, .length = sizeof made.v6};
    CHECK_EQ(inet_pton(AF_INET6, text, &made.v6.sin6_addr), 1);
    return made;
}

static inline struct address name_of(int fd)
{
    struct address found = {.length = sizeof found.local};
    CHECK_EQ(getsockname(fd, &found.any, &found.length), 0);
    return found;
}

static inline struct address peer_of(int fd)
{
    struct address found = {.length = sizeof found.local};
    CHECK_EQ(getpeername(fd, &found.any, &found.length), 0);
    return found;
}

static inline int same(struct address left, struct address right)
{
    return left.length == right.length && memcmp(&left, &right, left.length) == 0;
}

static inline int port_of(int fd)
{
    return ntohs(name_of(fd).v4.sin_port);
}

static inline int bind_to(int fd, struct address own)
{
    return bind(fd, &own.any, own.length);
}

static inline int connect_to(int fd, struct address peer)
{
    return connect(fd, &peer.any, peer.length);
}

static inline ssize_t send_to(int fd, const void *bytes, size_t length, struct address peer)
{
    return sendto(fd, bytes, length, 0, &peer.any, peer.length);
}

static inline int bound(int style, struct address own)
{
    int fd = socket(own.any.sa_family, style, 0);
    CHECK_EQ(bind_to(fd, own), 0);
    return fd;
}

static inline int listening(struct address own)
{
    int fd = bound(SOCK_STREAM, own);
    CHECK_EQ(listen(fd, 16), 0);
    return fd;
}

static inline int connected(int style, struct address peer)
{
    int fd = socket(peer.any.sa_family, style, 0);
    CHECK_EQ(connect_to(fd, peer), 0);
    return fd;
}

static inline struct pair unix_pair(int style)
{
    int fds[2];
    CHECK_EQ(socketpair(AF_UNIX, style, 0, fds), 0);
    return (struct pair){fds[0], fds[1]};
}

static inline struct pair tcp_pair(void)
{
    int listener = listening(ip("127.0.0.1", 0)), near = connected(SOCK_STREAM, name_of(listener));
    int far = accept(listener, NULL, NULL);
    close(listener);
    return (struct pair){near, far};
}

static inline void set_option(int fd, int level, int name, int value)
{
    CHECK_EQ(setsockopt(fd, level, name, &value, sizeof value), 0);
}

static inline int option(int fd, int level, int name)
{
    int value = -1;
    CHECK_EQ(getsockopt(fd, level, name, &value, &(socklen_t){sizeof value}), 0);
    return value;
}

/* Waits for any of the events, and gives all that hold then. */
static inline int await(int fd, int events)
{
    struct pollfd request = {fd, events, 0};
    CHECK_EQ(poll(&request, 1, -1), 1);
    request.events = POLLIN | POLLOUT | POLLRDHUP;
    CHECK_EQ(poll(&request, 1, 0), 1);
    return request.revents;
}
