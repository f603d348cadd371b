/* Opening and naming TCP connections, and their options. */
#include "support.h"

static struct address loopback(int port)
{
    return ip("127.0.0.1", port);
}

CASE(a_new_socket)
{
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    char byte;
    CHECK(same(name_of(fd), ip("0.0.0.0", 0)) && ready(fd) == (POLLOUT | POLLHUP));
    CHECK(option(fd, SOL_SOCKET, SO_PROTOCOL) == IPPROTO_TCP && option(fd, SOL_SOCKET, SO_DOMAIN) == AF_INET);
    CHECK_ERRNO(socket(AF_INET, SOCK_STREAM, IPPROTO_UDP), EPROTONOSUPPORT);
    CHECK_ERRNO(read(fd, &byte, 1), ENOTCONN);
    CHECK_ERRNO(send(fd, "x", 1, MSG_NOSIGNAL), EPIPE);
    CHECK_ERRNO(shutdown(fd, SHUT_WR), ENOTCONN);
    CHECK_ERRNO(accept(fd, NULL, NULL), EINVAL);
    CHECK_ERRNO(bind_to(fd, ip("::1", 0)), EAFNOSUPPORT);
    CHECK_ERRNO(bind_to(fd, ip("198.51.100.77", 0)), EADDRNOTAVAIL);
    CHECK_EQ(bind_to(fd, loopback(0)), 0);
    CHECK(port_of(fd) >= 1024);
    CHECK_ERRNO(bind_to(fd, loopback(0)), EINVAL);
}

CASE(both_ends_agree_on_the_names)
{
    int listener = listening(loopback(0)), client = connected(SOCK_STREAM, name_of(listener));
    struct address from = {.length = sizeof from.local};
    CHECK_EQ(option(listener, SOL_SOCKET, SO_ACCEPTCONN), 1);
    int server = accept4(listener, &from.any, &from.length, SOCK_NONBLOCK);
    CHECK(same(from, name_of(client)) && same(peer_of(server), from));
    CHECK(same(name_of(server), name_of(listener)) && same(peer_of(client), name_of(listener)));
    CHECK_EQ(fcntl(server, F_GETFL), O_RDWR | O_NONBLOCK);
    CHECK_ERRNO(connect_to(client, name_of(listener)), EISCONN);
    CHECK_ERRNO(listen(client, 1), EINVAL);
}

CASE(connecting_without_waiting)
{
    int listener = listening(loopback(0)), client = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    CHECK_ERRNO(connect_to(client, name_of(listener)), EINPROGRESS);
    CHECK(await(client, POLLOUT) == POLLOUT && option(client, SOL_SOCKET, SO_ERROR) == 0);
    CHECK_EQ(connect_to(client, name_of(listener)), 0);
    CHECK_ERRNO(connect_to(client, name_of(listener)), EISCONN);
}

CASE(a_port_with_no_listener_refuses)
{
    int deaf = bound(SOCK_STREAM, loopback(0));
    int waiting = socket(AF_INET, SOCK_STREAM, 0), hasty = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    CHECK_ERRNO(connect_to(waiting, name_of(deaf)), ECONNREFUSED);
    CHECK_ERRNO(connect_to(hasty, name_of(deaf)), EINPROGRESS);
    CHECK(await(hasty, POLLOUT) & POLLERR);
    CHECK(option(hasty, SOL_SOCKET, SO_ERROR) == ECONNREFUSED && option(hasty, SOL_SOCKET, SO_ERROR) == 0);
    CHECK_EQ(listen(deaf, 1), 0);
    CHECK_EQ(connect_to(waiting, name_of(deaf)), 0);
}

CASE(sharing_a_port)
{
    int fds[4];
    for (int index = 0; index < 4; index++) {
        fds[index] = socket(AF_INET, SOCK_STREAM, 0);
        set_option(fds[index], SOL_SOCKET, index < 2 ? SO_REUSEADDR : SO_REUSEPORT, 1);
        CHECK_EQ(bind_to(fds[index], loopback(index % 2 == 0 ? 0 : port_of(fds[index - 1]))), 0);
    }
    CHECK_ERRNO(bind_to(socket(AF_INET, SOCK_STREAM, 0), name_of(fds[0])), EADDRINUSE);
    CHECK_EQ(listen(fds[0], 1), 0);
    CHECK_ERRNO(listen(fds[1], 1), EADDRINUSE);

    CHECK(listen(fds[2], 100) == 0 && listen(fds[3], 100) == 0);
    for (int count = 0; count < 60; count++)
        connected(SOCK_STREAM, name_of(fds[2]));
    CHECK(await(fds[2], POLLIN) == POLLIN && await(fds[3], POLLIN) == POLLIN);
}

CASE(version_6_takes_version_4_too)
{
    int listener = socket(AF_INET6, SOCK_STREAM, 0);
    set_option(listener, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    CHECK(bind_to(listener, ip("::ffff:127.0.0.1", 0)) == 0 && listen(listener, 1) == 0);
    CHECK_ERRNO(setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &(int){1}, sizeof(int)), EINVAL);
    int client = connected(SOCK_STREAM, loopback(port_of(listener))), server = accept(listener, NULL, NULL);
    CHECK(same(peer_of(server), ip("::ffff:127.0.0.1", port_of(client))));

    int strict = socket(AF_INET6, SOCK_STREAM, 0);
    set_option(strict, IPPROTO_IPV6, IPV6_V6ONLY, 1);
    CHECK_ERRNO(connect_to(strict, name_of(listener)), ENETUNREACH);
}

CASE(lingering_for_no_time_resets)
{
    struct pair pair = tcp_pair();
    char byte;
    CHECK_EQ(setsockopt(pair.near, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger)), 0);
    close(pair.near);
    CHECK_ERRNO(read(pair.far, &byte, 1), ECONNRESET);
    CHECK_ERRNO(getpeername(pair.far, &(struct sockaddr){0}, &(socklen_t){16}), ENOTCONN);
}

CASE(writing_to_a_closed_peer_breaks_the_pipe)
{
    struct pair pair = tcp_pair();
    close(pair.far);
    CHECK_READ(pair.near, "");
    PUT(pair.near, "x");
    CHECK(await(pair.near, 0) & POLLERR);
    CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
}

CASE(a_listener_that_closes_resets_those_who_wait)
{
    int listener = listening(loopback(0)), client = connected(SOCK_STREAM, name_of(listener));
    char byte;
    await(listener, POLLIN);
    close(listener);
    CHECK_ERRNO(read(client, &byte, 1), ECONNRESET);
}

CASE(shutting_a_listener_ends_an_accept)
{
    int listener = listening(loopback(0));
    pid_t child = WHEN_ASLEEP(CHECK_EQ(shutdown(listener, SHUT_RD), 0));
    CHECK_ERRNO(accept(listener, NULL, NULL), EINVAL);
    CHECK_EXITED(child, 0);
}

CASE(options_pass_to_accepted_sockets)
{
    int listener = listening(loopback(0));
    set_option(listener, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(listener, IPPROTO_TCP, TCP_KEEPIDLE, 30);
    set_option(listener, SOL_SOCKET, SO_KEEPALIVE, 1);
    CHECK_ERRNO(setsockopt(listener, IPPROTO_TCP, TCP_KEEPCNT, &(int){0}, sizeof(int)), EINVAL);
    connected(SOCK_STREAM, name_of(listener));
    int server = accept(listener, NULL, NULL);
    CHECK(option(server, IPPROTO_TCP, TCP_NODELAY) == 1 && option(server, IPPROTO_TCP, TCP_KEEPIDLE) == 30);
    CHECK_EQ(option(server, SOL_SOCKET, SO_KEEPALIVE), 1);

    struct tcp_info information;
    CHECK_EQ(getsockopt(server, IPPROTO_TCP, TCP_INFO, &information, &(socklen_t){sizeof information}), 0);
    CHECK(information.tcpi_state == TCP_ESTABLISHED && information.tcpi_snd_cwnd == 10);
}

CASE(corked_data_leaves_in_the_end)
{
    struct pair pair = tcp_pair();
    set_option(pair.near, IPPROTO_TCP, TCP_CORK, 1);
    PUT(pair.near, "held");
    CHECK_READ(pair.far, "held");
}
