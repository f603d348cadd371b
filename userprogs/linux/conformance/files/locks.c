/* Record locks, open file description locks and flock. */
#include "support.h"

#include <limits.h>
#include <sys/file.h>

static int lock(int fd, int command, short kind, off_t start, off_t length)
{
    return fcntl(fd, command, &(struct flock){.l_type = kind, .l_start = start, .l_len = length});
}

/* Asks as an open file, which even this process's own record locks stand in the way of. */
static struct flock blocker(int fd, off_t start)
{
    struct flock found = {.l_type = F_WRLCK, .l_start = start, .l_len = 1};
    CHECK_EQ(fcntl(fd, F_OFD_GETLK, &found), 0);
    return found;
}

#define CHECK_LOCK(found, kind, start, length) \
    CHECK((found).l_type == (kind) && (found).l_start == (start) && (found).l_len == (length))

CASE(ranges_split_and_merge)
{
    int fd = make_file("file", "0123456789");
    CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 10, 30), 0);
    CHECK_EQ(lock(fd, F_SETLK, F_RDLCK, 20, 5), 0);
    CHECK_LOCK(blocker(fd, 10), F_WRLCK, 10, 10);
    CHECK_LOCK(blocker(fd, 24), F_RDLCK, 20, 5);
    CHECK_LOCK(blocker(fd, 25), F_WRLCK, 25, 15);
    CHECK_EQ(blocker(fd, 25).l_pid, getpid());
    CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 25, -5), 0);
    CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 40, 0), 0);
    CHECK_LOCK(blocker(fd, 1L << 50), F_WRLCK, 10, 0);
    CHECK_EQ(fcntl(fd, F_SETLK, &(struct flock){.l_type = F_UNLCK, .l_whence = SEEK_END, .l_start = 5, .l_len = 1}), 0);
    CHECK_LOCK(blocker(fd, 15), F_UNLCK, 15, 1);
    CHECK_LOCK(blocker(fd, 16), F_WRLCK, 16, 0);
}

CASE(errors)
{
    int fd = make_file("file", "");
    CHECK_ERRNO(lock(fd, F_SETLK, 7, 0, 0), EINVAL);
    CHECK_ERRNO(lock(fd, F_SETLK, F_RDLCK, -1, 0), EINVAL);
    CHECK_ERRNO(lock(fd, F_SETLK, F_RDLCK, 1, -2), EINVAL);
    CHECK_ERRNO(lock(fd, F_SETLK, F_RDLCK, 2, LONG_MAX), EOVERFLOW);
    CHECK_ERRNO(lock(fd, F_GETLK, F_UNLCK, 0, 0), EINVAL);
    CHECK_ERRNO(lock(open("file", O_RDONLY), F_SETLK, F_WRLCK, 0, 0), EBADF);
    CHECK_ERRNO(fcntl(fd, F_OFD_SETLK, &(struct flock){.l_pid = 1}), EINVAL);
    CHECK_ERRNO(fcntl(fd, F_SETLK, BAD_ADDRESS), EFAULT);
    CHECK_ERRNO(flock(fd, LOCK_SH | LOCK_EX), EINVAL);
    CHECK_ERRNO(flock(CLOSED_FD, LOCK_SH), EBADF);
}

CASE(a_record_lock_belongs_to_its_process_until_any_close)
{
    int fd = make_file("file", "");
    CHECK_EQ(lock(fd, F_SETLK, F_RDLCK, 0, 0), 0);
    CHECK_EXITS(0, CHECK_EQ(lock(fd, F_SETLK, F_RDLCK, 0, 0), 0));
    CHECK_EXITS(0, CHECK_ERRNO(lock(fd, F_SETLK, F_WRLCK, 5, 1), EAGAIN));
    CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 0, 0), 0);
    close(open("file", O_PATH));
    CHECK_EQ(blocker(fd, 0).l_type, F_WRLCK);
    close(open("file", O_RDONLY));
    CHECK_EQ(blocker(fd, 0).l_type, F_UNLCK);
}

CASE(an_open_file_lock_lasts_until_the_last_close)
{
    int fd = make_file("file", ""), other = open("file", O_RDWR), copy = dup(fd);
    CHECK_EQ(lock(fd, F_OFD_SETLK, F_WRLCK, 0, 0), 0);
    CHECK_EXITS(0, CHECK_EQ(lock(copy, F_OFD_SETLK, F_WRLCK, 0, 0), 0));
    CHECK_ERRNO(lock(fd, F_SETLK, F_RDLCK, 0, 0), EAGAIN);
    close(fd);
    CHECK_EQ(blocker(other, 0).l_pid, -1);
    close(copy);
    CHECK_EQ(lock(other, F_OFD_SETLKW, F_WRLCK, 0, 0), 0);
}

CASE(a_wait_ends_with_a_signal_a_deadlock_or_the_holder)
{
    int fd = make_file("file", "");
    struct ends told = make_pipe(0);
    catch_signal(SIGUSR1, 0);
    CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 0, 1), 0);
    pid_t other = SPAWN({
        CHECK_EQ(lock(fd, F_SETLK, F_WRLCK, 1, 1), 0);
        PUT(told.out, "locked");
        CHECK_ERRNO(lock(fd, F_SETLKW, F_WRLCK, 0, 1), EINTR);
        PUT(told.out, "interrupted");
        CHECK_EQ(lock(fd, F_SETLKW, F_WRLCK, 0, 1), 0);
    });
    CHECK_READ(told.in, "locked");
    await_sleep(other);
    kill(other, SIGUSR1);
    CHECK_READ(told.in, "interrupted");
    await_sleep(other);
    CHECK_ERRNO(lock(fd, F_SETLKW, F_WRLCK, 1, 1), EDEADLK);
    CHECK_EQ(lock(fd, F_SETLK, F_UNLCK, 0, 0), 0);
    CHECK_EQ(lock(fd, F_SETLKW, F_WRLCK, 1, 1), 0);
    CHECK_EXITED(other, 0);
}

CASE(whole_file_locks)
{
    int first = make_file("file", ""), second = open("file", O_RDONLY);
    CHECK(flock(first, LOCK_SH) == 0 && flock(second, LOCK_SH) == 0);
    CHECK_EQ(lock(first, F_SETLK, F_WRLCK, 0, 0), 0);

    /* A conversion that fails has still given up the old lock. */
    CHECK_ERRNO(flock(second, LOCK_EX | LOCK_NB), EWOULDBLOCK);
    CHECK_EQ(flock(first, LOCK_EX | LOCK_NB), 0);
    pid_t child = WHEN_ASLEEP(CHECK_EQ(flock(first, LOCK_UN), 0));
    CHECK_EQ(flock(second, LOCK_EX), 0);
    CHECK_EXITED(child, 0);
    close(second);
    CHECK_EQ(flock(first, LOCK_EX | LOCK_NB), 0);
}
