// Serving the host through the network card. The tool's NetworkClient is the other side.
#include "sockets.h"

#include <signal.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>

enum { CONTROL_PORT = 5001, WEB_PORT = 80, REDIS_PORT = 6379 };

static int listener;
static pid_t server;

static void open_port(long count)
{
    (void)count;
    listener = listen_on(CONTROL_PORT);
}

// Tells the host how much work there is.
static int greet(long count)
{
    int host = accept_from(listener);
    CHECK(write(host, &(int){count}, sizeof(int)) == sizeof(int));
    return host;
}

// The host sends a byte when all that it got was right.
static void await_verdict(int host)
{
    CHECK(read(host, &(char){0}, 1) == 1 && close(host) == 0);
}

static void take_in(long count)
{
    int host = greet(count);
    receive_chunks(host, count);
    await_verdict(host);
}

static void give_out(long count)
{
    int host = greet(count);
    send_chunks(host, count);
    await_verdict(host);
}

static void answer(long count)
{
    int host = greet(count);
    echo(host, count, SMALL_MESSAGE);
    await_verdict(host);
}

static void answer_each(long count)
{
    int host = greet(count);
    for (long i = 0; i < count; i++) {
        int client = accept_from(listener);
        echo(client, 1, 1);
        CHECK(close(client) == 0);
    }
    await_verdict(host);
}

static void stand_by(long count)
{
    await_verdict(greet(count));
}

static void start_server(int port, char **arguments)
{
    CHECK(chroot("servers") == 0 && chdir("/tmp") == 0);
    if (mknod("/dev/null", S_IFCHR | 0666, makedev(1, 3)) == 0)
        CHECK(mknod("/dev/urandom", S_IFCHR | 0666, makedev(1, 9)) == 0);
    if ((server = fork()) == 0) {
        execv(arguments[0], arguments);
        _exit(127);
    }

    int probe;
    while ((probe = connect_to(port)) < 0)
        CHECK(waitpid(server, NULL, WNOHANG) == 0 && usleep(10000) == 0);
    close(probe);
    open_port(0);
}

static void start_nginx(long count)
{
    (void)count;
    start_server(WEB_PORT, (char *[]){"/bin/nginx", "-c", "/etc/nginx.conf", "-g", "daemon off;", NULL});
}

static void start_redis(long count)
{
    (void)count;
    start_server(
        REDIS_PORT,
        (char *[]){"/bin/redis-server", "--save", "", "--protected-mode", "no", "--logfile", "/dev/null", NULL});
}

static void stop_server(long count)
{
    (void)count;
    CHECK(kill(server, SIGTERM) == 0);
    await(server, 0);
}

WORKLOAD(tcp_in, .name = "tcp-in", .count = 384, .prepare = open_port, .run = take_in);
WORKLOAD(tcp_out, .name = "tcp-out", .count = 384, .prepare = open_port, .run = give_out);
WORKLOAD(tcp_trip, .name = "tcp-round-trip", .count = 3000, .prepare = open_port, .run = answer);
WORKLOAD(tcp_connect, .name = "tcp-connect", .count = 500, .prepare = open_port, .run = answer_each);
WORKLOAD(nginx, .name = "nginx", .count = 2000, .prepare = start_nginx, .run = stand_by, .finish = stop_server);
WORKLOAD(redis, .name = "redis", .count = 2000, .prepare = start_redis, .run = stand_by, .finish = stop_server);
