/* The flags that chattr sets, and access times. */
#include "support.h"

#include <dirent.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>

enum { IMMUTABLE = 0x10, APPEND_ONLY = 0x20, NO_ACCESS_TIME = 0x80, PUNCH = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE };

#define GET_FLAGS _IOR('f', 1, long)
#define SET_FLAGS _IOW('f', 2, long)

static int flags_of(int fd)
{
    int flags;
    CHECK_EQ(ioctl(fd, GET_FLAGS, &flags), 0);
    return flags;
}

/*
 * Runs the statements with a flag set, in a child, so that the flag is cleared even if they fail. On Linux only the
 * superuser may protect a file, and for anyone else the case ends here.
 */
#define WITH_FLAG(fd, flag, ...) do { \
    int usual = flags_of(fd), wanted = usual | flag; \
    if (ioctl(fd, SET_FLAGS, &wanted) != 0 && errno == EPERM && !is_keos()) \
        return; \
    pid_t child = SPAWN(CHECK_EQ(flags_of(fd), wanted); __VA_ARGS__); \
    waitid(P_PID, child, &(siginfo_t){0}, WEXITED | WNOWAIT); \
    CHECK_EQ(ioctl(fd, SET_FLAGS, &usual), 0); \
    CHECK_EXITED(child, 0); \
} while (0)

static void check_protected(int fd)
{
    make_file("other", "");
    CHECK_ERRNO(open("file", O_WRONLY), EPERM);
    CHECK_ERRNO(open("file", O_WRONLY | O_APPEND | O_TRUNC), EPERM);
    CHECK_ERRNO(truncate("file", 1), EPERM);
    CHECK_ERRNO(fallocate(fd, PUNCH, 0, 1), EPERM);
    CHECK_ERRNO(unlink("file"), EPERM);
    CHECK_ERRNO(link("file", "twin"), EPERM);
    CHECK_ERRNO(rename("file", "moved"), EPERM);
    CHECK_ERRNO(rename("other", "file"), EPERM);
    CHECK_ERRNO(chmod("file", 0600), EPERM);
    CHECK_ERRNO(setxattr("file", "user.a", "x", 1, 0), EPERM);
    CHECK_ERRNO(futimens(fd, (struct timespec[]){{1, 0}, {1, 0}}), EPERM);
    CHECK_FILE("file", "kept");
}

CASE(an_immutable_file_can_only_be_read)
{
    int fd = make_file("file", "kept");
    WITH_FLAG(fd, IMMUTABLE, {
        check_protected(fd);
        CHECK_ERRNO(open("file", O_WRONLY | O_APPEND), EPERM);
        CHECK_ERRNO(access("file", W_OK), EPERM);
        CHECK_ERRNO(futimens(fd, NULL), EPERM);
    });
    CHECK_EQ(unlink("file"), 0);
}

CASE(an_append_only_file_can_only_grow)
{
    int fd = make_file("file", "kept");
    WITH_FLAG(fd, APPEND_ONLY, {
        check_protected(fd);
        int appender = open("file", O_RDWR | O_APPEND);
        PUT(appender, " and more");
        CHECK_ERRNO(fcntl(appender, F_SETFL, 0), EPERM);
        CHECK_ERRNO(ftruncate(appender, 0), EPERM);
        CHECK_ERRNO(mmap(NULL, 1, PROT_READ, MAP_SHARED, appender, 0), EACCES);
        CHECK_EQ(futimens(fd, NULL), 0);
    });
    CHECK_FILE("file", "kept and more");
}

CASE(a_protected_directory_keeps_its_names)
{
    int directory = open(".", O_RDONLY), fd = make_file("file", "");
    WITH_FLAG(directory, IMMUTABLE, {
        CHECK_ERRNO(mkdir("new", 0755), EPERM);
        CHECK_ERRNO(open("new", O_CREAT | O_WRONLY, 0644), EPERM);
        CHECK_ERRNO(unlink("file"), EPERM);
        PUT(fd, "contents");
    });
    WITH_FLAG(directory, APPEND_ONLY, {
        CHECK_EQ(mkdir("new", 0755), 0);
        CHECK_ERRNO(rmdir("new"), EPERM);
        CHECK_ERRNO(rename("file", "moved"), EPERM);
    });
    CHECK_ERRNO(ioctl(make_pipe(0).in, GET_FLAGS, &fd), ENOTTY);
}

static void make_old(const char *path)
{
    CHECK_EQ(utimensat(AT_FDCWD, path, (struct timespec[]){{5, 0}, {9, 0}}, AT_SYMLINK_NOFOLLOW), 0);
}

static int was_read(const char *path) { return status_of(path).st_atime != 5; }

CASE(only_the_first_read_after_a_change_sets_the_access_time)
{
    struct statvfs mount;
    CHECK_EQ(statvfs(".", &mount), 0);
    if (!(mount.f_flag & ST_RELATIME) && !is_keos())
        return;

    int fd = make_file("file", "text");
    make_old("file");
    CHECK_READ(open("file", O_RDONLY | O_NOATIME), "text");
    CHECK(!was_read("file"));

    /* The clock of file times is coarse, and the read must come after the change by that clock. */
    struct stat before = status_of("file");
    usleep(30000);
    CHECK_FILE("file", "text");
    struct stat first = status_of("file");
    CHECK(was_read("file") && memcmp(&first.st_ctim, &before.st_ctim, sizeof first.st_ctim) == 0);
    usleep(30000);
    CHECK_FILE("file", "text");
    CHECK_EQ(status_of("file").st_atim.tv_nsec, first.st_atim.tv_nsec);

    char target[8];
    CHECK_EQ(symlink("file", "link"), 0);
    make_old("link"), make_old("."), make_old("file");
    CHECK(readlink("link", target, sizeof target) == 4 && was_read("link"));
    CHECK(readdir(opendir(".")) && was_read("."));
    WITH_FLAG(fd, NO_ACCESS_TIME, CHECK_FILE("file", "text"));
    CHECK(!was_read("file"));
    CHECK(mmap(NULL, 1, PROT_READ, MAP_PRIVATE, fd, 0) != MAP_FAILED && was_read("file"));
}
