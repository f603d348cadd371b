/* What the cases about files share. */
#pragma once

#include "check.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#define BAD_ADDRESS ((void *)8)
#define CLOSED_FD 900

/* Writes a whole string. */
#define PUT(fd, text) CHECK_EQ(write(fd, text, strlen(text)), strlen(text))

/* One read must give exactly this string. */
#define CHECK_READ(fd, text) CHECK(reads(fd, text))

#define CHECK_FILE(path, text) CHECK(holds(path, text))

static inline int reads(int fd, const char *expected)
{
    char found[256];
    ssize_t count = read(fd, found, sizeof found);
    if (count == (ssize_t)strlen(expected) && memcmp(found, expected, count) == 0)
        return 1;
    dprintf(1, "    read %zd bytes: \"%.*s\"\n", count, count < 0 ? 0 : (int)count, found);
    return 0;
}

static inline int holds(const char *path, const char *expected)
{
    int fd = open(path, O_RDONLY), matches = reads(fd, expected);
    close(fd);
    return matches;
}

/* Gives a descriptor that reads and writes, at the start of the new file. */
static inline int make_file(const char *path, const char *text)
{
    int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0644);
    CHECK_EQ(pwrite(fd, text, strlen(text), 0), strlen(text));
    return fd;
}

static inline struct stat status_of(const char *path)
{
    struct stat status;
    CHECK_EQ(lstat(path, &status), 0);
    return status;
}

static inline struct stat status_of_fd(int fd)
{
    struct stat status;
    CHECK_EQ(fstat(fd, &status), 0);
    return status;
}

struct ends {
    int in, out;
};

static inline struct ends make_pipe(int flags)
{
    int fds[2];
    CHECK_EQ(pipe2(fds, flags), 0);
    return (struct ends){fds[0], fds[1]};
}

static inline int ready(int fd)
{
    struct pollfd request = {fd, POLLIN | POLLOUT, 0};
    CHECK(poll(&request, 1, 0) >= 0);
    return request.revents;
}

static inline const char *read_whole(const char *path)
{
    static char text[65536];
    int fd = open(path, O_RDONLY);
    size_t length = 0;
    for (ssize_t count; (count = read(fd, text + length, sizeof text - 1 - length)) != 0; length += count)
        CHECK(count > 0);
    close(fd);
    text[length] = 0;
    return text;
}

/* A case may give up on a host that lacks what it needs, but never here. */
static inline int is_keos(void)
{
    return strstr(read_whole("/proc/version"), "KeOS") != NULL;
}

/* Returns once a process is asleep, which a case arranges to mean: inside the call under test. */
static inline void await_sleep(pid_t process)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/stat", process);
    while (strrchr(read_whole(path), ')')[2] != 'S')
        usleep(1000);
}

static volatile sig_atomic_t signals_caught;

static inline void count_signal(int number)
{
    (void)number;
    signals_caught++;
}

static inline void catch_signal(int number, int flags)
{
    CHECK_EQ(sigaction(number, &(struct sigaction){.sa_handler = count_signal, .sa_flags = flags}, NULL), 0);
}

/* Starts a child that runs the statements once this process sleeps. */
#define WHEN_ASLEEP(...) SPAWN(await_sleep(getppid()); __VA_ARGS__)
