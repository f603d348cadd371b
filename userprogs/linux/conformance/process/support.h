/* What the process cases share. */
#pragma once

#include <fcntl.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>

#include "check.h"

#define MILLISECOND 1000000L
#define SECOND (1000 * MILLISECOND)
#define BAD_POINTER ((void *)8)

/* No process has this id: it is past the largest pid_max. */
#define NOBODY 0x7ffffff0

static inline void handle(int signal, void *handler, int flags)
{
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = flags};
    CHECK_EQ(sigaction(signal, &action, NULL), 0);
}

static inline sigset_t set_of(int signal)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    return set;
}

static inline void mask(int how, int signal)
{
    sigset_t set = set_of(signal);
    CHECK_EQ(sigprocmask(how, &set, NULL), 0);
}

static inline int is_blocked(int signal)
{
    sigset_t set;
    CHECK_EQ(sigprocmask(SIG_BLOCK, NULL, &set), 0);
    return sigismember(&set, signal);
}

static inline int is_pending(int signal)
{
    sigset_t set;
    CHECK_EQ(sigpending(&set), 0);
    return sigismember(&set, signal);
}

/* Waits for a blocked signal. */
static inline siginfo_t take(int signal)
{
    sigset_t set = set_of(signal);
    siginfo_t info;
    CHECK_EQ(sigwaitinfo(&set, &info), signal);
    return info;
}

static inline long now(clockid_t clock)
{
    struct timespec time;
    CHECK_EQ(clock_gettime(clock, &time), 0);
    return time.tv_sec * SECOND + time.tv_nsec;
}

static inline struct timespec timespec_of(long time) { return (struct timespec){time / SECOND, time % SECOND}; }

/* SIGALRM every two milliseconds, so that one is sure to come while the caller sleeps in a call. */
static inline void keep_alarming(void)
{
    CHECK_EQ(setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL), 0);
}

static inline void *shared_page(void)
{
    void *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(page != MAP_FAILED);
    return page;
}

static inline void write_file(const char *path, const void *bytes, size_t length, int mode)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
    CHECK_EQ(write(fd, bytes, length), length);
    CHECK_EQ(close(fd), 0);
}

static inline void do_nothing(void) { }
