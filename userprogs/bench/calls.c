// System calls and pipes.
#include "bench.h"

#include <signal.h>
#include <sys/syscall.h>
#include <time.h>

static void call_trivially(long count)
{
    long parent = getppid();
    for (long i = 0; i < count; i++)
        CHECK(syscall(SYS_getppid) == parent);
}

WORKLOAD(call, "syscall", 2000000, .run = call_trivially);

static void read_the_clock(long count)
{
    struct timespec last = {0}, now;
    for (long i = 0; i < count; i++, last = now) {
        CHECK(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
        CHECK(now.tv_sec > last.tv_sec || (now.tv_sec == last.tv_sec && now.tv_nsec >= last.tv_nsec));
    }
}

WORKLOAD(clock, "clock", 500000, .run = read_the_clock);

static volatile long signals_taken;

static void take_signal(int number)
{
    (void)number;
    signals_taken++;
}

static void signal_oneself(long count)
{
    pid_t self = getpid();
    CHECK(signal(SIGUSR1, take_signal) != SIG_ERR);
    for (long i = 0; i < count; i++)
        CHECK(kill(self, SIGUSR1) == 0 && signals_taken == i + 1);
}

WORKLOAD(signal, "signal", 30000, .run = signal_oneself);

void bounce(long count)
{
    int there[2], back[2];
    unsigned char byte;
    CHECK(pipe(there) == 0 && pipe(back) == 0);
    pid_t child = fork();
    if (child == 0) {
        for (long i = 0; i < count; i++) {
            CHECK(read(there[0], &byte, 1) == 1);
            byte++;
            CHECK(write(back[1], &byte, 1) == 1);
        }
        _exit(0);
    }

    close(back[1]);
    for (long i = 0; i < count; i++) {
        byte = i;
        CHECK(write(there[1], &byte, 1) == 1);
        CHECK(read(back[0], &byte, 1) == 1 && byte == (unsigned char)(i + 1));
    }
    await(child, 0);
}

WORKLOAD(bounce, "pipe-round-trip", 15000, .run = bounce);

static void stream(long mebibytes, long piece)
{
    static unsigned char buffer[CHUNK];
    long total = mebibytes * MIB, received = 0;
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = fork();
    if (child == 0) {
        for (long sent = 0; sent < total; sent += CHUNK) {
            for (long at = 0; at < CHUNK; at += PAGE)
                buffer[at] = (sent + at) / PAGE;
            for (long at = 0; at < CHUNK; at += piece)
                CHECK(write(ends[1], buffer + at, piece) == piece);
        }
        _exit(0);
    }

    close(ends[1]);
    for (long length; (length = read(ends[0], buffer, piece)) > 0; received += length) {
        for (long at = -received & (PAGE - 1); at < length; at += PAGE)
            CHECK(buffer[at] == (unsigned char)((received + at) / PAGE));
    }
    CHECK(received == total);
    await(child, 0);
}

static void stream_chunks(long mebibytes)
{
    stream(mebibytes, CHUNK);
}

static void stream_records(long mebibytes)
{
    stream(mebibytes, RECORD_BYTES);
}

WORKLOAD(stream, "pipe-throughput", 128, .run = stream_chunks);
WORKLOAD(trickle, "small-pipe-writes", 32, .run = stream_records);
