// System calls and pipes.
#include "bench.h"

#include <sys/syscall.h>

static void call_trivially(long count)
{
    long parent = getppid();
    for (long i = 0; i < count; i++)
        CHECK(syscall(SYS_getppid) == parent);
}

WORKLOAD(call, "syscall", 2000000, .run = call_trivially);

static void bounce(long count)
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

static void stream(long mebibytes)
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
            CHECK(write(ends[1], buffer, CHUNK) == CHUNK);
        }
        _exit(0);
    }

    close(ends[1]);
    for (long length; (length = read(ends[0], buffer, CHUNK)) > 0; received += length) {
        for (long at = -received & (PAGE - 1); at < length; at += PAGE)
            CHECK(buffer[at] == (unsigned char)((received + at) / PAGE));
    }
    CHECK(received == total);
    await(child, 0);
}

WORKLOAD(stream, "pipe-throughput", 128, .run = stream);
