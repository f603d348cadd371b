// TCP on the loopback interface, and UNIX sockets.
#include "sockets.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <sys/socket.h>

enum { IDLE_CONNECTIONS = 10000, PATTERN_PERIOD = 251 };

static unsigned char chunk[CHUNK];
static int ends[2], local_listener, local_port;

static struct sockaddr_in address_of(uint32_t host, int port)
{
    return (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(host)};
}

static int without_delay(int fd)
{
    CHECK(fd >= 0 && setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) == 0);
    return fd;
}

int listen_on(int port)
{
    struct sockaddr_in own = address_of(port == 0 ? INADDR_LOOPBACK : INADDR_ANY, port);
    int fd = without_delay(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    CHECK(setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0);
    CHECK(bind(fd, (void *)&own, sizeof own) == 0 && listen(fd, 128) == 0);
    return fd;
}

int connect_to(int port)
{
    struct sockaddr_in peer = address_of(INADDR_LOOPBACK, port);
    int fd = without_delay(socket(AF_INET, SOCK_STREAM, 0));
    if (connect(fd, (void *)&peer, sizeof peer) == 0)
        return fd;
    close(fd);
    return -1;
}

int accept_from(int listener)
{
    int fd = accept(listener, NULL, NULL);
    CHECK(fd >= 0);
    return fd;
}

void send_chunks(int fd, long count)
{
    for (int at = 0; at < CHUNK; at++)
        chunk[at] = at % PATTERN_PERIOD;
    for (long i = 0; i < count; i++)
        CHECK(write(fd, chunk, CHUNK) == CHUNK);
}

void receive_chunks(int fd, long count)
{
    for (long i = 0; i < count; i++) {
        CHECK(recv(fd, chunk, CHUNK, MSG_WAITALL) == CHUNK);
        for (int at = i % 1000; at < CHUNK; at += 1000) {
            CHECK(chunk[at] == at % PATTERN_PERIOD);
            chunk[at]++;
        }
    }
}

void echo(int fd, long count, int size)
{
    for (long i = 0; i < count; i++)
        CHECK(recv(fd, chunk, size, MSG_WAITALL) == size && write(fd, chunk, size) == size);
}

static void open_listener(long count)
{
    (void)count;
    struct sockaddr_in own;
    local_listener = listen_on(0);
    CHECK(getsockname(local_listener, (void *)&own, &(socklen_t){sizeof own}) == 0);
    local_port = ntohs(own.sin_port);
}

static void join_by_tcp(long count)
{
    if (local_port == 0)
        open_listener(count);
    CHECK((ends[0] = connect_to(local_port)) >= 0);
    ends[1] = accept_from(local_listener);
}

static void join_by_unix(long count)
{
    (void)count;
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
}

// Both ends of each are on this machine. Only the last one is used.
static void join_many(long count)
{
    allow_descriptors(2 * IDLE_CONNECTIONS + 100);
    for (int i = 0; i <= IDLE_CONNECTIONS; i++)
        join_by_tcp(count);
}

static void stream_in_child(int number, long count)
{
    (number == 0 ? send_chunks : receive_chunks)(ends[number], count);
}

static void stream(long count)
{
    in_children(2, stream_in_child, count);
}

static void *echo_in_thread(void *count)
{
    echo(ends[1], (long)count, SMALL_MESSAGE);
    return NULL;
}

// A thread answers, since a fork would copy all the idle descriptors.
static void converse(long count)
{
    pthread_t other;
    CHECK(pthread_create(&other, NULL, echo_in_thread, (void *)count) == 0);
    for (long i = 0; i < count; i++) {
        long question[SMALL_MESSAGE / sizeof(long)] = {i}, answer[SMALL_MESSAGE / sizeof(long)];
        CHECK(write(ends[0], question, SMALL_MESSAGE) == SMALL_MESSAGE);
        CHECK(recv(ends[0], answer, SMALL_MESSAGE, MSG_WAITALL) == SMALL_MESSAGE && answer[0] == i);
    }
    CHECK(pthread_join(other, NULL) == 0);
}

static void reconnect(long count)
{
    for (long i = 0; i < count; i++) {
        join_by_tcp(count);
        CHECK(write(ends[0], "x", 1) == 1 && read(ends[1], chunk, 2) == 1);
        CHECK(close(ends[1]) == 0 && read(ends[0], chunk, 1) == 0 && close(ends[0]) == 0);
    }
}

WORKLOAD(loopback_bulk, .name = "loopback-bulk", .count = 1024, .prepare = join_by_tcp, .run = stream);
WORKLOAD(loopback_trip, .name = "loopback-round-trip", .count = 6000, .prepare = join_by_tcp, .run = converse);
WORKLOAD(loopback_connect, .name = "loopback-connect", .count = 2000, .prepare = open_listener, .run = reconnect);
WORKLOAD(idle_connections, .name = "idle-connections", .count = 6000, .prepare = join_many, .run = converse);
WORKLOAD(unix_bulk, .name = "unix-bulk", .count = 1024, .prepare = join_by_unix, .run = stream);
WORKLOAD(unix_trip, .name = "unix-round-trip", .count = 10000, .prepare = join_by_unix, .run = converse);
